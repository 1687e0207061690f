// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

// The box as training sees it: a unit cube, in which a range over decades has
// the logarithm for its coordinate.
namespace dtm::internal
{
  /** Whether its ends have one sign, and one is over 20 times the other. */
  bool
  spans_decades(const ParameterRange &range);

  /** Coordinate @p d of @p mu. It goes from 0 to 1 inside the box. */
  double
  unit_coordinate(const ParameterBox &box, const Parameter &mu, unsigned int d);

  /** The inverse, for a coordinate from 0 to 1. The ends are exact. */
  double
  value_at(const ParameterRange &range, double coordinate);

  /** The derivative of value_at(), where it gives @p value. */
  double
  value_per_unit(const ParameterRange &range, double value);

  /** The largest difference in a unit coordinate. */
  double
  unit_distance(const ParameterBox &box,
                const Parameter    &a,
                const Parameter    &b);

  /** That @p fraction of the way from @p a to @p b, in unit coordinates. */
  Parameter
  between(const ParameterBox &box,
          const Parameter    &a,
          const Parameter    &b,
          double              fraction);

  /** Takes points that are even in the box to ones that are even in the cube.
   */
  std::vector<Parameter>
  by_decades(const ParameterBox &box, std::vector<Parameter> points);

  /**
   * A derivative by `mu[d]`, as the sum of `weight * (f(moved) - f(mu))`, where
   * `moved` has `value` in that place. The steps go towards the centre.
   */
  class Difference
  {
  public:
    struct Term
    {
      double value;
      double weight;
    };

    /** One step of a millionth of the range magnifies the noise a millionfold.
     * With more, there are two longer ones. */
    static constexpr double most_noise_for_one_step = 1e-12;

    /** @p round_off is the relative noise of f. */
    Difference(const ParameterBox &box,
               const Parameter    &mu,
               unsigned int        d,
               double              round_off);

    std::vector<Term> terms;
  };
} // namespace dtm::internal
