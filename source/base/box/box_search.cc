// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/box/box_search.h"

#include "base/box/unit_box.h"

namespace dtm::internal
{
  std::pair<double, Parameter>
  climb(const ParameterBox                             &box,
        Parameter                                       start,
        const std::function<double(const Parameter &)> &function)
  {
    constexpr unsigned int most_sweeps = 4;
    constexpr double       least_gain  = 1.02;
    double                 highest     = function(start);
    for (unsigned int sweep = 0; sweep < most_sweeps; ++sweep)
      {
        const double before = highest;
        for (unsigned int d = 0; d < box.size(); ++d)
          for (const double place : {0., 1., 0.5})
            {
              Parameter trial = start;
              trial[d]        = value_at(box[d], place);
              if (const double value =
                    trial == start ? highest : function(trial);
                  value > highest)
                {
                  highest = value;
                  start   = std::move(trial);
                }
            }
        if (!(highest > least_gain * before))
          break;
      }
    return {highest, start};
  }
} // namespace dtm::internal
