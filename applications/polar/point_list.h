// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <complex>
#include <string>
#include <vector>

namespace polar
{
  /** A point (x, y) of the plane, as x + i y. */
  using Complex = std::complex<double>;

  struct FilePoint
  {
    Complex      z;
    unsigned int line;
  };

  /** The coordinates of a profile file, in the file's order and unit. */
  struct PointList
  {
    /** The first line of text. It may be empty. */
    std::string name;

    std::vector<FilePoint> points;

    /** The value of the last digit of y. */
    double rounding = 0;

    std::vector<std::string> warnings;
  };

  /**
   * Finds the pairs of numbers between a file's header and its closing text,
   * less Lednicer's counts. Throws an InputError with the line if other text
   * interrupts them.
   */
  PointList
  read_points(const std::string &text);
} // namespace polar
