// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/distributed.h"

namespace dtm::internal
{
  /**
   * Replaces a tall matrix G of low rank, row by row, with a short one S such
   * that S^T S = G^T G: a least-squares problem cannot tell them apart.
   *
   * Each row is written in a growing orthonormal basis V, to about `tolerance`
   * times its own norm, or to `negligible` if that is more. Then G = C V^T, and
   * S = R V^T for C = Q R. G itself is never stored.
   */
  class RowCompressor
  {
  public:
    RowCompressor(Index               n_columns,
                  double              tolerance,
                  const Communicator &communicator = Communicator(),
                  double              negligible   = 0);

    void
    add_rows(const MatrixView &rows);

    /** Of the rows so far, but for the last few. */
    Index
    rank() const
    {
      return basis.cols();
    }

    /** S, for the rows so far. */
    Matrix
    compressed();

  private:
    void
    absorb_pending();

    /** A^T B and the columns' norms, over all ranks. */
    Matrix
    dots(const MatrixView &a, const MatrixView &b) const;

    Column
    norms_of(const MatrixView &a) const;

    /** Orthonormal directions that reduce each column to its threshold. */
    Matrix
    new_directions(Matrix remainders, Column thresholds) const;

    /** Replaces the blocks of C by their R. */
    void
    triangulate();

    double       tolerance;
    double       negligible;
    Communicator communicator;
    Index        n_all_columns;

    /** Rows wait here, as columns, until they fill a block for the BLAS. */
    Matrix pending;
    Index  n_pending = 0;

    Matrix basis;
    /** C, in blocks of rows. Each has as many columns as the basis had then. */
    std::vector<Matrix> coordinates;

    /** Random signs P with |P^T x| close to |x|, and P^T V. */
    Matrix probes;
    Matrix probed_basis;
  };
} // namespace dtm::internal
