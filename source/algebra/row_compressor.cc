// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/algebra/row_compressor.h>
#include <dtm/base/errors.h>

#include <random>

namespace dtm::internal
{
  RowCompressor::RowCompressor(const Index n_columns, const double tolerance)
    : tolerance(std::max(tolerance, 1e-14))
    , pending(n_columns, 96)
    , basis(n_columns, 0)
    , probes(n_columns, 16)
    , probed_basis(probes.cols(), 0)
  {
    std::mt19937_64 engine;
    const double    entry = 1 / std::sqrt(double(probes.cols()));
    std::generate_n(probes.data(), probes.size(), [&] {
      return engine() % 2 == 0 ? entry : -entry;
    });
  }

  void
  RowCompressor::add_rows(const MatrixView &rows)
  {
    AssertDimension(rows.cols(), pending.rows());
    for (Index first = 0; first < rows.rows();)
      {
        const Index n =
          std::min(rows.rows() - first, pending.cols() - n_pending);
        pending.middleCols(n_pending, n) =
          rows.middleRows(first, n).transpose();
        first += n;
        n_pending += n;
        if (n_pending == pending.cols())
          absorb_pending();
      }
  }

  Matrix
  RowCompressor::new_directions(Matrix remainders, Column thresholds)
  {
    // Pivoted Gram-Schmidt, which stops at the rank as LAPACK's does not. The
    // columns that are not yet small enough stay in front.
    Matrix directions(remainders.rows(), remainders.cols());
    Column excess =
      remainders.colwise().norm().transpose().cwiseQuotient(thresholds);
    Index n = 0;
    for (Index open = remainders.cols(); n < directions.cols(); ++n)
      {
        for (Index j = open - 1; j >= 0; --j)
          if (excess[j] <= 1)
            {
              remainders.col(j) = remainders.col(--open);
              thresholds[j]     = thresholds[open];
              excess[j]         = excess[open];
            }
        if (open == 0)
          break;
        Index pivot = 0;
        excess.head(open).maxCoeff(&pivot);
        directions.col(n) = remainders.col(pivot).normalized();
        for (Index j = 0; j < open; ++j)
          {
            remainders.col(j) -=
              directions.col(n).dot(remainders.col(j)) * directions.col(n);
            excess[j] = remainders.col(j).norm() / thresholds[j];
          }
      }
    return directions.leftCols(n);
  }

  void
  RowCompressor::absorb_pending()
  {
    const Index n = std::exchange(n_pending, 0);
    if (n == 0)
      return;
    const auto   block = pending.leftCols(n);
    const Column norms = block.colwise().norm();
    if (!norms.allFinite())
      throw ComputationError(
        "A cell's residual is NaN or infinite. Check the cell kernel.");

    const Matrix along_old = transposed_product(basis, block);
    const Column thresholds =
      (tolerance * norms).cwiseMax(std::numeric_limits<double>::min());

    // Once the basis has settled, most rows lie in it. A few random projections
    // tell which, for a fraction of the cost of forming their remainders.
    Matrix sketched = transposed_product(probes, block);
    subtract_product(probed_basis, along_old, sketched);
    std::vector<Index> open;
    for (Index j = 0; j < n; ++j)
      if (sketched.col(j).norm() > thresholds[j])
        open.push_back(j);

    Matrix remainders = block(Eigen::all, open);
    subtract_product(basis, along_old(Eigen::all, open), remainders);
    const Index old_rank = basis.cols();
    // Going below the threshold lets later rows pass.
    Matrix directions =
      new_directions(std::move(remainders), 0.3 * thresholds(open));
    const Index added = std::min(directions.cols(), basis.rows() - old_rank);
    directions.conservativeResize(Eigen::NoChange, added);

    // Cancellation has cost the small remainders their orthogonality.
    subtract_product(basis, transposed_product(basis, directions), directions);
    directions = orthonormal_factor(std::move(directions));
    basis.conservativeResize(Eigen::NoChange, old_rank + added);
    basis.rightCols(added) = directions;
    probed_basis.conservativeResize(Eigen::NoChange, basis.cols());
    probed_basis.rightCols(added) = transposed_product(probes, directions);

    Matrix &rows            = coordinates.emplace_back(n, basis.cols());
    rows.leftCols(old_rank) = along_old.transpose();
    rows.rightCols(added)   = transposed_product(block, directions);
    if (Index(coordinates.size()) * pending.cols() > 8 * basis.cols())
      triangulate();
  }

  void
  RowCompressor::triangulate()
  {
    Index n_rows = 0;
    for (const Matrix &rows : coordinates)
      n_rows += rows.rows();
    Matrix stacked = Matrix::Zero(n_rows, basis.cols());
    for (const Matrix &rows : coordinates)
      {
        n_rows -= rows.rows();
        stacked.block(n_rows, 0, rows.rows(), rows.cols()) = rows;
      }
    coordinates = {triangular_factor(std::move(stacked))};
  }

  Matrix
  RowCompressor::compressed()
  {
    absorb_pending();
    triangulate();
    return product(coordinates.front(), basis.transpose());
  }
} // namespace dtm::internal
