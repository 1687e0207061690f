// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/scales/field_sizes.h"

#include <vector>

namespace dtm::internal
{
  /**
   * The norms of a reduced vector's fields, from its coefficients: those of any
   * number of leading modes, then those of the lift. It allocates nothing.
   */
  struct ReducedNorms
  {
    /** Models before format 3 have none. */
    bool
    is_empty() const
    {
      return least_sizes.empty();
    }

    FieldNorms
    of(const ColumnView &coefficients) const;

    FieldValues
    sizes(const ColumnView &coefficients) const
    {
      return of(coefficients).sizes(least_sizes);
    }

    /** The largest among the fields, for these @p sizes of the solution's. */
    double
    relative(const ColumnView &difference, const FieldValues &sizes) const
    {
      return (of(difference).wholes / sizes).maxCoeff<Eigen::PropagateNaN>();
    }

    /**
     * A block of columns for each field. Their products with the coefficients
     * are the field's coordinates in an orthonormal basis, without its mean.
     * The Gram matrix would lose twice the digits to an offset.
     */
    Matrix variations;

    /** The same for the means. */
    Matrix means;

    /** For FieldNorms::sizes(). */
    std::vector<double> least_sizes;

    /** The last rows belong to the lift. */
    Index n_lift_terms = 0;

    /** A nonlinear solve ends with a step this short, relative to the smallest
     * field. */
    double last_step = 1e-7;
  };
} // namespace dtm::internal
