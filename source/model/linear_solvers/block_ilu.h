// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/linear_solvers/epetra_view.h"

#include <memory>

namespace dtm::internal
{
  /**
   * The incomplete LU factors, without fill, of this rank's part of a matrix
   * whose entries come in blocks: one for each pair of nodes. A node's pressure
   * is so pivoted with its velocity. Ifpack would keep a double and an index
   * for each entry, which is three times the memory.
   */
  class BlockIlu
  {
  public:
    static constexpr unsigned int smallest_block = 2, largest_block = 5;

    /** @p nodes has a column of rows for each node. The @p matrix must outlive
     * it. */
    static std::unique_ptr<BlockIlu>
    create(const Epetra_CrsMatrix &matrix, const Eigen::ArrayXXi &nodes);

    virtual ~BlockIlu() = default;

    /** Of the matrix with these @p scales on both sides. */
    virtual void
    factorize(const Column &scales) = 0;

    virtual Column
    solve(const ColumnView &right_side, bool transposed) const = 0;
  };
} // namespace dtm::internal
