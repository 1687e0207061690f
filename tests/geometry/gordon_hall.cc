// SPDX-License-Identifier: LGPL-2.1-or-later

// Between two arcs, the Gordon-Hall map is the polar one, known in closed form.

#include <dtm/geometry/gordon_hall.h>

#include "tests.h"

using namespace tests;

namespace
{
  Point<2>
  polar(const double radius, const double angle)
  {
    return {radius * std::cos(angle), radius * std::sin(angle)};
  }

  /** A sector from the radius mu[0] to 2, with the arcs as these two edges. */
  GordonHallMap::Region
  sector(const double from, const double to, const bool radius_first)
  {
    GordonHallMap::Region region;
    region.corners = [=](const Parameter &mu) {
      std::array corners{
        polar(mu[0], from), polar(2, from), polar(mu[0], to), polar(2, to)};
      if (!radius_first)
        std::swap(corners[1], corners[2]);
      return corners;
    };
    region.edges[radius_first ? 0 : 2] = {
      [=](const double t, const Parameter &mu) {
        return polar(mu[0], from + t * (to - from));
      }};
    region.edges[radius_first ? 1 : 3] = {
      [=](const double t, const Parameter &) {
        return polar(2, from + t * (to - from));
      },
      false};
    return region;
  }
} // namespace

int
main()
{
  const GordonHallMap   map({sector(0, 2, true), sector(2, 5, false)}, {1});
  std::vector<Point<2>> nodes;
  std::vector<Point<2>> expected;
  const auto            add = [&](const double s, const double angle) {
    nodes.push_back(polar(1 + s, angle));
    expected.push_back(s <= 1 && angle <= 5 ? polar(0.6 + 1.4 * s, angle) :
                                              nodes.back());
  };
  for (unsigned int i = 0; i < 2000; ++i)
    add(0.6 + 0.6 * random_number(), 3 + 3 * random_number());
  for (const double s : {0., 0.3, 1.})
    for (const double angle : {0., 1., 2., 5.})
      add(s, angle);

  const auto displace = map.bind(nodes);
  auto       moved    = nodes;
  displace({1}, moved);
  check("the reference parameter moves nothing", moved == nodes);
  displace({0.6}, moved);
  Worst error;
  for (std::size_t i = 0; i < nodes.size(); ++i)
    error(moved[i].distance(expected[i]));
  check_below("inside, on the edges and outside", error.value, 1e-12);

  std::vector rounded{polar(1 - 1e-7, 1)};
  map.bind(rounded)({0.6}, rounded);
  check_below("a rounded node follows its edge",
              rounded[0].distance(polar(0.6, 1)),
              1e-6);

  auto reversed     = sector(0, 1, true);
  reversed.edges[0] = sector(1, 0, true).edges[0];
  check_throws("Edge 0 of Gordon-Hall region 0 misses corner 0",
               [&] { GordonHallMap({reversed}, {1}); });
}
