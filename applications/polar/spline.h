// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <vector>

namespace polar
{
  /** A natural cubic spline, which goes on straight beyond its ends. */
  class Spline
  {
  public:
    Spline() = default;

    /**
     * Reinsch's smoothing spline: the least curved one whose misses, each over
     * its point's @p noise, have a mean square of 1. @p x rises.
     */
    Spline(std::vector<double>        x,
           const std::vector<double> &y,
           const std::vector<double> &noise);

    double
    operator()(double x) const;

  private:
    std::vector<double> knots;
    std::vector<double> values;
    std::vector<double> second_derivatives;
  };
} // namespace polar
