// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/kernels/cell_cursor.h"

// For comparing two calls of a user's kernel.
namespace dtm::internal
{
  /** All that a kernel gives on one cell, or on one interior face. */
  template <int dim>
  class LocalTerms
  {
  public:
    LocalTerms(const Problem<dim> &problem, unsigned int n_sides);

    /** Where @p cursor is, for the solution in `data.u`. */
    void
    compute(const CellCursor<dim> &cursor);

    /** Makes them those of the shape functions times these @p signs, if there
     * are any. */
    void
    turn(const ColumnView &signs);

    /**
     * The largest difference in the residual or the Jacobian, over the size of
     * that component's terms. NaN equals only NaN.
     */
    double
    difference_from(const LocalTerms &other) const;

    const unsigned int             n_sides;
    typename CellCursor<dim>::Data data;

  private:
    const dealii::FiniteElement<dim> &element;
  };

  /** |a - b|, where NaN is infinitely far from all but NaN. */
  double
  gap_between(double a, double b);

} // namespace dtm::internal
