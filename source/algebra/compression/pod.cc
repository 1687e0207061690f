// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/compression/pod.h"

#include <dtm/base/errors.h>

namespace dtm::internal
{
  namespace
  {
    /** Directions this much weaker than the strongest are round-off. */
    constexpr double rank_tolerance = 1e-13;
  } // namespace

  Index
  size_by_energy(const ColumnView &singular_values, const double tolerance)
  {
    // Summing the tail from its small end keeps it accurate.
    const double allowed = tolerance * singular_values.squaredNorm();
    Index        size    = singular_values.size();
    for (double tail = 0; size > 0; --size)
      {
        tail += singular_values[size - 1] * singular_values[size - 1];
        if (tail > allowed)
          break;
      }
    return size;
  }

  SnapshotSpan::SnapshotSpan(InnerProduct inner_product,
                             const Index  least_rank,
                             const double droppable)
    : inner_product(std::move(inner_product))
    , least_rank(least_rank)
    , droppable(droppable)
  {
  }

  void
  SnapshotSpan::truncate()
  {
    if (droppable == 0 || rank() <= least_rank)
      return;
    const auto [left, values, right] = svd(coordinates);
    const double energy              = values.squaredNorm();
    const double allowed =
      droppable * std::min(energy + dropped.sum(), double(size())) -
      dropped.sum();
    const Index keep = std::max(
      least_rank, size_by_energy(values, std::max(allowed / energy, 0.)));
    if (keep >= rank())
      return;

    const Matrix rotated = values.asDiagonal() * right.transpose();
    dropped +=
      rotated.bottomRows(rotated.rows() - keep).colwise().squaredNorm();
    coordinates = rotated.topRows(keep);
    basis       = product(basis, left.leftCols(keep));
  }

  void
  SnapshotSpan::add(const MatrixView &snapshots)
  {
    // Blocks let the BLAS read the basis once for many snapshots.
    constexpr Index block_size = 20;
    basis.conservativeResize(snapshots.rows(), Eigen::NoChange);
    for (Index first = 0; first < snapshots.cols(); first += block_size)
      {
        truncate();
        add_block(snapshots.middleCols(
          first, std::min(block_size, snapshots.cols() - first)));
      }
  }

  Matrix
  SnapshotSpan::project_out(Matrix &block) const
  {
    Matrix along = inner_product(block, basis).transpose();
    subtract_product(basis, along, block);
    return along;
  }

  Matrix
  SnapshotSpan::orthonormalize(Matrix &block, const Column &negligible) const
  {
    const Index n    = block.cols();
    Matrix      r    = Matrix::Zero(n, n);
    Index       rank = 0;
    for (Index k = 0; k < n; ++k)
      {
        Column     rest = block.col(k);
        Column     weighted;
        const auto measure = [&] {
          weighted = inner_product.apply(rest);
          return std::sqrt(
            std::max(inner_product.communicator.sum(weighted.dot(rest)), 0.));
        };

        // Gram-Schmidt, again for as long as a pass cancels much of the vector.
        double norm = measure();
        for (double before = 4 * norm;
             norm > negligible[k] && norm < 0.7 * before;)
          {
            Matrix along = transposed_product(block.leftCols(rank), weighted);
            inner_product.communicator.sum(along.data(), along.size());
            subtract_product(block.leftCols(rank), along, rest);
            r.col(k).head(rank) += along;
            before = norm;
            if (along.norm() > 1e-8 * norm)
              norm = measure();
          }
        if (norm > negligible[k])
          {
            block.col(rank) = rest / norm;
            r(rank++, k)    = norm;
          }
      }
    block.conservativeResize(Eigen::NoChange, rank);
    return r.topRows(rank);
  }

  void
  SnapshotSpan::add_block(Matrix block)
  {
    const Index  n     = block.cols();
    const Column norms = inner_product.norms(block);
    if (!std::isfinite(inner_product.communicator.sum(block.sum())))
      throw ComputationError("A snapshot holds NaN or infinity.");

    // The first round finds the new directions. Cancellation leaves the weak
    // ones oblique to the basis, which the second round mends.
    Matrix along_old = project_out(block);
    Matrix along_new = orthonormalize(block, 0.1 * rank_tolerance * norms);
    along_old += product(project_out(block), along_new);
    along_new = product(
      orthonormalize(block, Column::Constant(block.cols(), 1e-2)), along_new);

    basis.conservativeResize(Eigen::NoChange, basis.cols() + block.cols());
    basis.rightCols(block.cols()) = block;
    coordinates.conservativeResizeLike(Matrix::Zero(basis.cols(), size() + n));
    dropped.conservativeResizeLike(Column::Zero(size()));
    coordinates.topRightCorner(along_old.rows(), n)    = along_old;
    coordinates.bottomRightCorner(along_new.rows(), n) = along_new;
  }

  Pod
  SnapshotSpan::pod(const Index  n_snapshots,
                    const double tolerance,
                    const Index  max_modes) const
  {
    auto [left, values, right] = svd(coordinates.leftCols(n_snapshots));
    Index rank                 = values.size();
    while (rank > 0 && values[rank - 1] <= rank_tolerance * values[0])
      --rank;
    const Index n_modes =
      std::min(size_by_energy(values.head(rank), tolerance), max_modes);

    // Signs that follow the snapshots do not depend on the partition.
    for (Index m = 0; m < n_modes; ++m)
      {
        Index largest = 0;
        right.col(m).cwiseAbs().maxCoeff(&largest);
        if (right(largest, m) < 0)
          left.col(m) *= -1;
      }
    const Matrix coefficients =
      transposed_product(left.leftCols(n_modes), coordinates);
    const Column squares =
      (coordinates - product(left.leftCols(n_modes), coefficients))
        .colwise()
        .squaredNorm();
    return {product(basis, left.leftCols(n_modes)),
            values.head(rank),
            coefficients,
            (squares + dropped).cwiseSqrt()};
  }

  Pod
  pod(const MatrixView   &snapshots,
      const InnerProduct &inner_product,
      const double        tolerance,
      const Index         max_modes)
  {
    SnapshotSpan span(inner_product);
    span.add(snapshots);
    return span.pod(span.size(), tolerance, max_modes);
  }
} // namespace dtm::internal
