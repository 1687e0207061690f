// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include <functional>

namespace dtm::internal
{
  /**
   * Climbs from @p start to where the @p function is larger, by trying the ends
   * and the middle of one range after the other. Its cost grows linearly with
   * the parameters. A sample of fixed size would hardly ever hold the corner at
   * which their effects add up.
   */
  std::pair<double, Parameter>
  climb(const ParameterBox                             &box,
        Parameter                                       start,
        const std::function<double(const Parameter &)> &function);

  /** Whether a sample leaves out enough corners that it needs a climb. */
  inline bool
  has_many_corners(const ParameterBox &box)
  {
    return box.size() > 4;
  }
} // namespace dtm::internal
