// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include "profile.h"

namespace polar
{
  /**
   * Kulfan's class-shape functions. On each side, mode k of n moves the surface
   * outwards along y by sqrt(x) (1 - x) B_k(x), with Bernstein's polynomials of
   * degree n - 1. A Parameter has the angle, the upper amplitudes and the lower
   * ones.
   */
  class ShapeModes
  {
  public:
    /**
     * The amplitudes lie within plus and minus the @p ranges: one for all, one
     * for each mode, or none for what suits the thickness. Throws an InputError
     * if the sides could cross.
     */
    ShapeModes(const Profile      &profile,
               unsigned int        n,
               std::vector<double> ranges);

    unsigned int
    size() const
    {
      return ranges.size();
    }

    std::vector<dtm::ParameterRange>
    parameter_ranges() const;

    /** Of a side's first mode, in a Parameter. */
    unsigned int
    first_of(const Side side) const
    {
      return side == upper ? 1 : 1 + size();
    }

    /** Each mode at a Profile::station(). */
    std::vector<double>
    values(double x) const;

    /** The point of the changed profile, before it is turned. */
    Complex
    point(const Profile &profile, double xi, const dtm::Parameter &mu) const;

    /** Throws an InvertedCellError if the sides cross, which no cell shows. */
    void
    require_apart(const dtm::Parameter &mu) const;

  private:
    struct Section
    {
      double              x;
      double              thickness;
      std::vector<double> modes;
    };

    /** The largest share of the thickness that the ranges can take, and where.
     */
    std::pair<double, double>
    largest_loss() const;

    std::vector<double>  ranges;
    std::vector<Section> sections;
  };
} // namespace polar
