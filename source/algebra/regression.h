// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include "algebra/dense.h"

namespace dtm::internal
{
  /**
   * Interpolates vectors between scattered parameters, in any dimension: cubic
   * radial functions plus an affine part, on the box scaled to a unit cube. For
   * one parameter that is the natural cubic spline.
   */
  struct Regression
  {
    /** The scaled parameters, one in each column. */
    Matrix centers;

    /** A column for each centre, then for 1 and for each coordinate. */
    Matrix weights;

    /**
     * Whether it works in unit_coordinate()s, with a last row of weights for
     * the logarithm of a factor on all values. Models before format 3 do not.
     */
    bool by_decades = false;

    /**
     * @p values has a column for each of the @p parameters. Over its entry of
     * @p sizes, which is 1 if there are none, each counts alike.
     */
    static Regression
    fit(const ParameterBox           &box,
        const std::vector<Parameter> &parameters,
        const MatrixView             &values,
        const Column                 &sizes = {});

    Index
    n_values() const
    {
      return weights.rows() - (by_decades ? 1 : 0);
    }

    /** Allocates nothing. */
    void
    evaluate(const ParameterBox &box, const Parameter &mu, Column &value) const;
  };
} // namespace dtm::internal
