// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/distributed.h"

namespace dtm::internal
{
  /** A proper orthogonal decomposition. */
  struct Pod
  {
    /** Orthonormal in the inner product, the most energetic first. */
    Matrix modes;

    /** The roots of the Gram matrix's eigenvalues, up to the numerical rank. */
    Column singular_values;

    /** Each snapshot's coefficients in the modes, and the norm of its rest. */
    Matrix coefficients;
    Column remainders;
  };

  /** The fewest modes that leave out at most this fraction of the energy. */
  Index
  size_by_energy(const ColumnView &singular_values, double tolerance);

  /**
   * Snapshots, kept as coordinates in an orthonormal basis of their span. Their
   * POD is then an SVD of the coordinates. The Gram matrix's eigenvalues could
   * not resolve a tolerance of 1e-14.
   *
   * Memory need not grow with their number: after each block, the weakest
   * directions may be dropped. The squared errors of all snapshots in the first
   * N modes then sum to at most the squared singular values after N, plus
   * dropped_energy().
   */
  class SnapshotSpan
  {
  public:
    /**
     * Keeps at least @p least_rank directions. It drops at most the fraction
     * @p droppable of the energy, counting at most 1 for each snapshot.
     */
    explicit SnapshotSpan(InnerProduct inner_product,
                          Index        least_rank = 0,
                          double       droppable  = 0);

    double
    dropped_energy() const
    {
      return dropped.sum();
    }

    /** The number of vectors held. */
    Index
    rank() const
    {
      return basis.cols();
    }

    void
    add(const MatrixView &snapshots);

    Index
    size() const
    {
      return coordinates.cols();
    }

    /**
     * The modes that best approximate the first @p n_snapshots: the fewest that
     * leave out at most the fraction @p tolerance of the energy (the sum of
     * squared singular values), but at most @p max_modes and the numerical
     * rank.
     */
    Pod
    pod(Index n_snapshots, double tolerance, Index max_modes) const;

  private:
    void
    add_block(Matrix block);

    void
    truncate();

    /** Removes the basis from the columns, and returns their parts along it. */
    Matrix
    project_out(Matrix &block) const;

    /** block = Q R. Leaves Q, without the negligible directions, and returns R.
     */
    Matrix
    orthonormalize(Matrix &block, const Column &negligible) const;

    InnerProduct inner_product;
    Index        least_rank;
    double       droppable;
    Matrix       basis;
    Matrix       coordinates;

    /** The squared norm that each snapshot has lost. */
    Column dropped;
  };

  /** The same in one call, for all the columns of @p snapshots. */
  Pod
  pod(const MatrixView   &snapshots,
      const InnerProduct &inner_product,
      double              tolerance,
      Index               max_modes = std::numeric_limits<Index>::max());
} // namespace dtm::internal
