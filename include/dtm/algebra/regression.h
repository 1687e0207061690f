// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/algebra/dense.h>
#include <dtm/base/parameters.h>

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

    /** @p values has a column for each of the @p parameters. */
    static Regression
    fit(const ParameterBox           &box,
        const std::vector<Parameter> &parameters,
        const MatrixView             &values);

    /** Allocates nothing. */
    void
    evaluate(const ParameterBox &box, const Parameter &mu, Column &value) const;
  };
} // namespace dtm::internal
