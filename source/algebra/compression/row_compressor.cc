// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/compression/row_compressor.h"

#include <dtm/base/errors.h>

#include <random>

namespace dtm::internal
{
  RowCompressor::RowCompressor(const Index         n_columns,
                               const double        tolerance,
                               const Communicator &communicator,
                               const double        negligible)
    : tolerance(std::max(tolerance, 1e-14))
    , negligible(std::max(negligible, std::numeric_limits<double>::min()))
    , communicator(communicator)
    , n_all_columns(Index(communicator.sum(double(n_columns))))
    , pending(n_columns, 96)
    , basis(n_columns, 0)
    , probes(n_columns, 16)
    , probed_basis(probes.cols(), 0)
  {
    std::mt19937_64 engine(communicator.rank());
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
  RowCompressor::new_directions(Matrix remainders, Column thresholds) const
  { // Pivoted Gram-Schmidt, which stops at the rank as LAPACK's does not. The
    // columns that are not yet small enough stay in front.
    Matrix directions(remainders.rows(), remainders.cols());
    Column excess = norms_of(remainders).cwiseQuotient(thresholds);
    Index  n      = 0;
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
        directions.col(n) =
          remainders.col(pivot) / (excess[pivot] * thresholds[pivot]);
        const Matrix along = dots(remainders.leftCols(open), directions.col(n));
        for (Index j = 0; j < open; ++j)
          {
            remainders.col(j) -= along(j, 0) * directions.col(n);
            excess[j] = remainders.col(j).squaredNorm();
          }
        communicator.sum(excess.data(), open);
        excess.head(open) =
          excess.head(open).cwiseSqrt().cwiseQuotient(thresholds.head(open));
      }
    return directions.leftCols(n);
  }

  Matrix
  RowCompressor::dots(const MatrixView &a, const MatrixView &b) const
  {
    Matrix result = transposed_product(a, b);
    communicator.sum(result.data(), result.size());
    return result;
  }

  Column
  RowCompressor::norms_of(const MatrixView &a) const
  {
    Column squares = a.colwise().squaredNorm();
    communicator.sum(squares.data(), squares.size());
    return squares.cwiseSqrt();
  }

  void
  RowCompressor::absorb_pending()
  {
    const Index n = std::exchange(n_pending, 0);
    if (n == 0)
      return;
    const auto   block = pending.leftCols(n);
    const Column norms = norms_of(block);
    if (!norms.allFinite())
      throw ComputationError(
        "A cell's residual is NaN or infinite. Check the cell kernel.");

    const Matrix along_old  = dots(basis, block);
    const Column thresholds = (tolerance * norms).cwiseMax(negligible);

    // Once the basis has settled, most rows lie in it. A few random projections
    // tell which, for a fraction of the cost of forming their remainders.
    Matrix sketched = dots(probes, block);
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
    const Index added = std::min(directions.cols(), n_all_columns - old_rank);
    directions.conservativeResize(Eigen::NoChange, added);

    // Cancellation has cost the small remainders their orthogonality.
    subtract_product(basis, dots(basis, directions), directions);
    directions = orthonormal_factor(directions, communicator);
    basis.conservativeResize(Eigen::NoChange, old_rank + added);
    basis.rightCols(added) = directions;
    probed_basis.conservativeResize(Eigen::NoChange, basis.cols());
    probed_basis.rightCols(added) = dots(probes, directions);

    Matrix &rows            = coordinates.emplace_back(n, basis.cols());
    rows.leftCols(old_rank) = along_old.transpose();
    rows.rightCols(added)   = dots(block, directions);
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
    // In pieces, since the transpose of V is as large as the result.
    Matrix result(coordinates.front().rows(), basis.rows());
    for (Index first = 0, n = 0; first < basis.rows(); first += n)
      {
        n = std::min<Index>(4096, basis.rows() - first);
        result.middleCols(first, n) =
          product(coordinates.front(), basis.middleRows(first, n).transpose());
      }
    return result;
  }
} // namespace dtm::internal
