// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/batches/batch_algebra.h"

namespace dtm::internal
{
  /**
   * Some functions' numbers at some points, with a point in each lane. It is
   * stored as [block of functions][entry][function], so that one table serves
   * for sums, for tests and for BatchOperator::tangent().
   */
  template <unsigned int lanes>
  class FunctionTable
  {
  public:
    using Real = Pack<lanes>;

    /** For each entry and lane, a row of a matrix. */
    using Rows = std::vector<std::array<Index, lanes>>;

    FunctionTable() = default;

    /**
     * The functions are the columns of @p values. Entry e belongs to
     * `places[e]` in the arrays that the members take, or without @p places to
     * e. A tangent needs the last block @p padded.
     */
    FunctionTable(const MatrixView         &values,
                  const Rows               &rows,
                  std::vector<unsigned int> places = {},
                  bool                      padded = false);

    /** Sets the @p entries to the functions times @p c, or @p adds those.
     * Blocks whose c is zero are not read. */
    void
    combine(const double *c, Real *entries, bool adds = false) const;

    /** Adds each function's product with the @p entries to its place in @p
     * sums. */
    void
    add_products(const Real *entries, Real *sums) const;

    /** From now on, those two read a copy in single precision, which is half as
     * long. */
    void
    round();

    std::size_t
    bytes() const
    {
      return numbers.size() * sizeof(Real);
    }

    /** Whether add_products() would add nothing. */
    bool
    are_zero(const Real *entries) const;

    const Real *
    data() const
    {
      return numbers.data();
    }

    std::size_t
    n_entries() const
    {
      return length;
    }

  private:
    using Rounded = std::array<float, lanes>;

    /** Calls `visit(first function, block, stride, width)`, with the width as a
     * type. */
    template <typename Visitor>
    void
    for_each_block(const Visitor &visit) const;

    std::size_t length      = 0;
    std::size_t n_functions = 0;

    /** With the padding. */
    std::size_t               n_stored = 0;
    std::vector<Real>         numbers;
    std::vector<Rounded>      rounded;
    std::vector<unsigned int> places;
  };
} // namespace dtm::internal
