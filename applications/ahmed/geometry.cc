// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry.h"

#include <dtm/geometry/gordon_hall.h>

namespace ahmed
{
  Slant::Slant(const double degrees)
    : front(length -
              slant_length * std::cos(degrees * dealii::numbers::PI / 180),
            roof)
    , rear(length,
           roof - slant_length * std::sin(degrees * dealii::numbers::PI / 180))
  {
  }

  std::shared_ptr<const dtm::ShapeMap<2>>
  shape_map()
  {
    using Corners        = std::array<dealii::Point<2>, 4>;
    const auto over_roof = [](const dtm::Parameter &mu) {
      const Slant slant(mu[0]);
      return Corners{{{0.4, roof},
                      slant.front,
                      {0.4, slant.above_front[1]},
                      slant.above_front}};
    };
    const auto over_slant = [](const dtm::Parameter &mu) {
      const Slant slant(mu[0]);
      return Corners{
        {slant.front, slant.rear, slant.above_front, slant.behind_rear}};
    };
    const auto behind_base = [](const dtm::Parameter &mu) {
      const Slant slant(mu[0]);
      return Corners{{{length, floor_height},
                      {slant.behind_rear[0], floor_height},
                      slant.rear,
                      slant.behind_rear}};
    };
    return std::make_shared<dtm::GordonHallMap>(
      std::vector<dtm::GordonHallMap::Region>{
        {over_roof}, {over_slant}, {behind_base}},
      dtm::Parameter{reference_angle});
  }
} // namespace ahmed
