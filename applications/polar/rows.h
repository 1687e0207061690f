// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <optional>

#include "point_list.h"

namespace polar
{
  /** A line of a profile file. */
  struct Row
  {
    /** None if the line is no point. */
    std::optional<Complex> z;

    /** The value of the last digit of y. */
    double rounding = 0;

    std::string  text;
    unsigned int line = 0;
  };

  /** Without blank lines and comments. A point has two numbers, or three of
   * which one is the same throughout. */
  std::vector<Row>
  rows_of(const std::string &text);
} // namespace polar
