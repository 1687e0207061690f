// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/algebra/row_compressor.h>
#include <dtm/base/errors.h>

namespace dtm::internal {
RowCompressor::RowCompressor(const Index n_columns, const double tolerance)
  : tolerance(std::max(tolerance, 1e-14)), pending(n_columns, 96), basis(n_columns, 0) {}

void RowCompressor::add_rows(const MatrixView &rows) {
  AssertDimension(rows.cols(), pending.rows());
  for (Index first = 0; first < rows.rows();) {
    const Index n = std::min(rows.rows() - first, pending.cols() - n_pending);
    pending.middleCols(n_pending, n) = rows.middleRows(first, n).transpose();
    first += n;
    n_pending += n;
    if (n_pending == pending.cols())
      absorb_pending();
  }
}

Matrix RowCompressor::new_directions(Matrix remainders, const Column &thresholds) {
  // Pivoted Gram-Schmidt, which stops at the rank as LAPACK's does not.
  Matrix directions(remainders.rows(), remainders.cols());
  Index n = 0;
  for (; n < directions.cols(); ++n) {
    const Column norms = remainders.colwise().norm();
    Index pivot = 0;
    if (norms.cwiseQuotient(thresholds).maxCoeff(&pivot) <= 1)
      break;
    directions.col(n) = remainders.col(pivot) / norms[pivot];
    const Matrix along = transposed_product(directions.col(n), remainders);
    subtract_product(directions.col(n), along, remainders);
  }
  return directions.leftCols(n);
}

void RowCompressor::absorb_pending() {
  const Index n = std::exchange(n_pending, 0);
  if (n == 0)
    return;
  const auto block = pending.leftCols(n);
  const Column norms = block.colwise().norm();
  if (!norms.allFinite())
    throw ComputationError("A cell's residual is NaN or infinite. Check the cell kernel.");

  const Matrix along_old = transposed_product(basis, block);
  Matrix remainders = block;
  subtract_product(basis, along_old, remainders);
  const Index old_rank = basis.cols();
  Matrix directions = new_directions(std::move(remainders), (tolerance * norms).cwiseMax(std::numeric_limits<double>::min()));
  const Index added = std::min(directions.cols(), basis.rows() - old_rank);
  directions.conservativeResize(Eigen::NoChange, added);

  // Cancellation has cost the small remainders their orthogonality.
  subtract_product(basis, transposed_product(basis, directions), directions);
  directions = orthonormal_factor(std::move(directions));
  basis.conservativeResize(Eigen::NoChange, old_rank + added);
  basis.rightCols(added) = directions;

  coordinates.conservativeResizeLike(Matrix::Zero(coordinates.rows() + n, basis.cols()));
  coordinates.bottomLeftCorner(n, old_rank) = along_old.transpose();
  coordinates.bottomRightCorner(n, added) = transposed_product(block, directions);
  if (coordinates.rows() > 4 * basis.cols())
    coordinates = triangular_factor(std::move(coordinates));
}

Matrix RowCompressor::compressed() {
  absorb_pending();
  coordinates = triangular_factor(std::move(coordinates));
  return product(coordinates, basis.transpose());
}
}
