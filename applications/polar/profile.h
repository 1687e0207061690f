// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "outline.h"
#include "spline.h"

namespace polar
{
  /** It is the sign of xi there. */
  enum Side
  {
    lower = -1,
    upper = 1
  };

  /**
   * A smooth curve through an Outline, and coordinates (xi, eta) around it:
   *
   *     z = focus + (xi + i (S(xi) + eta))^2.
   *
   * The square root about a focus inside the nose unwraps the profile to a low
   * bump S, as in Jameson's sheared parabolic coordinates (1974). That bump has
   * no sharp bend, so a spline through few points still gives a round nose. The
   * profile is eta = 0, and the lines of larger eta never cross.
   */
  class Profile
  {
  public:
    /** Throws an InputError with the line where the points turn back. */
    explicit Profile(Outline outline);

    Complex
    point(double xi, double eta = 0) const;

    /** The inverse, as xi + i eta. The @p side tells which, of a point on the
     * trailing edge. */
    Complex
    coordinates(const Complex &z, Side side) const;

    /** The square root of z - focus, on the sheet of that @p side. */
    Complex
    unwrapped(const Complex &z, Side side) const;

    /** The xi of the side's last point. */
    double
    end(const Side side) const
    {
      return side == upper ? upper_end : lower_end;
    }

    /** The point of a side at a @p share of its extent along x. */
    Complex
    at_station(Side side, double share) const;

    /** The inverse, for the point at @p xi. */
    double
    station(double xi) const;

    Complex
    trailing_edge() const
    {
      return (point(upper_end) + point(lower_end)) / 2.;
    }

    Complex
    quarter_chord() const
    {
      return trailing_edge() / 4.;
    }

    /** The width of the trailing edge. It is 0 or more than 1e-4. */
    double gap = 0;

    /** The xi of the foremost point. */
    double nose = 0;

    Complex focus;
    Outline outline;

  private:
    Spline bump;
    double upper_end = 0;
    double lower_end = 0;
  };
} // namespace polar
