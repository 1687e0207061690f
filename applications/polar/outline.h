// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "point_list.h"

namespace polar
{
  /**
   * A profile's points from the trailing edge over the top to the nose and
   * back. The nose is at the origin, the chord has length 1, and the x axis is
   * the file's.
   */
  struct Outline : PointList
  {
    /** The place of the nose among the points. */
    std::size_t nose = 0;
  };

  /**
   * Puts them in that order, from any layout. Throws an InputError with the
   * line if they are not the two sides of one element.
   */
  Outline
  outline_of(PointList list);

  /** Of four or five @p digits, with the trailing edge of 2% of the thickness
   * that the reports give it. */
  Outline
  naca_outline(const std::string &digits);
} // namespace polar
