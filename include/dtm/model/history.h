// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <vector>

namespace dtm
{
  /** A run of a problem in time, full or reduced. It is empty for a steady
   * problem. */
  struct History
  {
    /** 0, and then the end of each step. */
    std::vector<double> time;

    /** Entry [i][k] is output i at `time[k]`. */
    std::vector<std::vector<double>> outputs;

    /** Of a reduced run: QueryResult::coefficients at one time after the other.
     */
    std::vector<double> coefficients = {};
  };
} // namespace dtm
