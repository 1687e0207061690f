// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/distributed.h"

namespace dtm::internal
{
  /**
   * Keeps a long stream of vectors, each to an error of its own, in an
   * orthonormal basis that grows only when one needs it to. Unlike a
   * SnapshotSpan, its work for a vector does not grow with those before. The
   * rows are spread over the ranks, and the members are collective.
   */
  class StreamCompressor
  {
  public:
    /** Noise has any rank. Beyond this one, the weakest directions are dropped.
     */
    static constexpr Index most_directions = 600;

    explicit StreamCompressor(const Communicator &communicator)
      : communicator(communicator)
    {
    }

    /** The @p error is a Euclidean length. */
    void
    add(const ColumnView &vector, double error);

    /** The coordinates of each vector in the basis(). */
    Matrix
    finish();

    const Matrix &
    basis() const
    {
      return directions;
    }

  private:
    void
    take_block();

    /** Removes the basis from the @p vectors, and returns their parts along it.
     */
    Matrix
    project_out(Matrix &vectors) const;

    Matrix
    coordinates() const;

    Communicator communicator;
    Matrix       directions;

    /** Of each block, in as many directions as there were. */
    std::vector<Matrix> parts;

    /** The vectors that wait. The BLAS reads the basis once for all of them. */
    Matrix block;
    Index  n_waiting     = 0;
    double allowed_error = 0;
  };
} // namespace dtm::internal
