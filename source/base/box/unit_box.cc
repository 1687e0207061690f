// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/box/unit_box.h"

#include <algorithm>
#include <cmath>

namespace dtm::internal
{
  bool
  spans_decades(const ParameterRange &range)
  {
    // Below this, even points leave no part of the range thinly covered.
    constexpr double least_ratio = 20;
    return (range.lower > 0 && range.upper > least_ratio * range.lower) ||
           (range.upper < 0 && range.lower < least_ratio * range.upper);
  }

  double
  unit_coordinate(const ParameterBox &box,
                  const Parameter    &mu,
                  const unsigned int  d)
  {
    const ParameterRange &range = box[d];
    if (!spans_decades(range))
      return box.scaled(mu, d);
    // Past the small end, the tangent takes over before the sign changes.
    const double small = range.lower > 0 ? range.lower : range.upper;
    const double ratio = mu[d] / small;
    return ((ratio >= 1 ? std::log(ratio) : ratio - 1) +
            std::log(small / range.lower)) /
           std::log(range.upper / range.lower);
  }

  double
  value_at(const ParameterRange &range, const double coordinate)
  {
    if (coordinate >= 1)
      return range.upper;
    return std::clamp(
      spans_decades(range) ?
        range.lower * std::pow(range.upper / range.lower, coordinate) :
        (1 - coordinate) * range.lower + coordinate * range.upper,
      range.lower,
      range.upper);
  }

  double
  value_per_unit(const ParameterRange &range, const double value)
  {
    return spans_decades(range) ? value * std::log(range.upper / range.lower) :
                                  range.upper - range.lower;
  }

  double
  unit_distance(const ParameterBox &box, const Parameter &a, const Parameter &b)
  {
    double largest = 0;
    for (unsigned int d = 0; d < box.size(); ++d)
      largest = std::max(
        largest,
        std::abs(unit_coordinate(box, a, d) - unit_coordinate(box, b, d)));
    return largest;
  }

  Parameter
  between(const ParameterBox &box,
          const Parameter    &a,
          const Parameter    &b,
          const double        fraction)
  {
    Parameter mu(box.size());
    for (unsigned int d = 0; d < box.size(); ++d)
      mu[d] = spans_decades(box[d]) && a[d] * b[d] > 0 ?
                a[d] * std::pow(b[d] / a[d], fraction) :
                a[d] + fraction * (b[d] - a[d]);
    return mu;
  }

  std::vector<Parameter>
  by_decades(const ParameterBox &box, std::vector<Parameter> points)
  {
    for (Parameter &mu : points)
      for (unsigned int d = 0; d < box.size(); ++d)
        if (spans_decades(box[d]))
          mu[d] = value_at(box[d], box.scaled(mu, d));
    return points;
  }

  Difference::Difference(const ParameterBox &box,
                         const Parameter    &mu,
                         const unsigned int  d,
                         const double        round_off)
  {
    constexpr double nudge = 1e-6;

    const double step = box.nudged(mu, d)[d] - mu[d];
    if (round_off <= most_noise_for_one_step)
      {
        terms = {{mu[d] + step, 1 / step}};
        return;
      }
    // The cube root balances the noise against a second-order error.
    const double near   = mu[d] + step / nudge * std::cbrt(round_off);
    const double length = near - mu[d];
    terms               = {{near, 2 / length}, {near + length, -0.5 / length}};
  }
} // namespace dtm::internal
