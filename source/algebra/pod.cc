// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/algebra/pod.h>
#include <dtm/base/errors.h>

namespace dtm::internal
{
  namespace
  {
    /** Directions this much weaker than the strongest are round-off. */
    constexpr double rank_tolerance = 1e-13;

    /** snapshots = basis * coordinates, with an orthonormal basis. */
    struct Orthonormalized
    {
      Matrix basis;
      Matrix coordinates;
    };

    Orthonormalized
    orthonormalize(const MatrixView   &snapshots,
                   const InnerProduct &inner_product)
    {
      const Index n = snapshots.cols();
      Matrix      basis(snapshots.rows(), n);
      Matrix      coordinates = Matrix::Zero(n, n);
      Index       rank        = 0;
      for (Index k = 0; k < n; ++k)
        {
          Column     rest = snapshots.col(k);
          Column     weighted;
          const auto measure = [&] {
            weighted = inner_product.apply(rest);
            const double square =
              inner_product.communicator.sum(weighted.dot(rest));
            if (!std::isfinite(square))
              throw ComputationError(
                concat("Snapshot ", k, " holds NaN or infinity."));
            return std::sqrt(std::max(square, 0.));
          };

          // Gram-Schmidt, again for as long as a pass cancels much of the
          // vector.
          double       norm       = measure();
          const double negligible = 0.1 * rank_tolerance * norm;
          for (double before = 4 * norm;
               norm > negligible && norm < 0.7 * before;)
            {
              Matrix along = transposed_product(basis.leftCols(rank), weighted);
              inner_product.communicator.sum(along.data(), along.size());
              subtract_product(basis.leftCols(rank), along, rest);
              coordinates.col(k).head(rank) += along;
              before = std::exchange(norm, measure());
            }
          if (norm > negligible)
            {
              basis.col(rank)        = rest / norm;
              coordinates(rank++, k) = norm;
            }
        }
      basis.conservativeResize(Eigen::NoChange, rank);
      return {std::move(basis), coordinates.topRows(rank)};
    }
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

  Pod
  pod(const MatrixView   &snapshots,
      const InnerProduct &inner_product,
      const double        tolerance,
      const Index         max_modes)
  {
    const auto [basis, coordinates] = orthonormalize(snapshots, inner_product);
    auto [left, values, right]      = svd(coordinates);

    Index rank = values.size();
    while (rank > 0 && values[rank - 1] <= rank_tolerance * values[0])
      --rank;

    const Index size =
      std::min(size_by_energy(values.head(rank), tolerance), max_modes);

    // Signs that follow the snapshots do not depend on the partition.
    for (Index m = 0; m < size; ++m)
      {
        Index largest = 0;
        right.col(m).cwiseAbs().maxCoeff(&largest);
        if (right(largest, m) < 0)
          left.col(m) *= -1;
      }
    return {product(basis, left.leftCols(size)), values.head(rank)};
  }
} // namespace dtm::internal
