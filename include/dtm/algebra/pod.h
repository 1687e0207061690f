// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/algebra/dense.h>

namespace dtm::internal
{
  /** A proper orthogonal decomposition. */
  struct Pod
  {
    /** Orthonormal in the inner product, the most energetic first. */
    Matrix modes;

    /** The roots of the Gram matrix's eigenvalues, up to the numerical rank. */
    Column singular_values;
  };

  /** The fewest modes that leave out at most this fraction of the energy. */
  Index
  size_by_energy(const ColumnView &singular_values, double tolerance);

  /**
   * The modes that best approximate the columns of @p snapshots.
   *
   * It keeps the fewest modes that leave out at most the fraction @p tolerance
   * of the energy (the sum of squared singular values), and never more than
   * @p max_modes or the numerical rank.
   *
   * The snapshots are orthonormalised and their coordinates go to an SVD: the
   * Gram matrix's eigenvalues could not resolve a tolerance of 1e-14.
   */
  Pod
  pod(const MatrixView   &snapshots,
      const InnerProduct &inner_product,
      double              tolerance,
      Index               max_modes = std::numeric_limits<Index>::max());
} // namespace dtm::internal
