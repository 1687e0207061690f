// SPDX-License-Identifier: LGPL-2.1-or-later

// Each sampling has the structure that defines it.

#include <dtm/base/sampling.h>

#include <set>

#include "tests.h"

using namespace tests;

int
main()
{
  const ParameterBox box({{"a", -1, 3}, {"b", 0.09, 0.15}, {"fixed", 2, 2}});
  const auto         slice =
    [&](const Parameter &mu, const unsigned int d, const int n) {
      return int(n * (mu[d] - box[d].lower) / (box[d].upper - box[d].lower));
    };
  const auto occupied =
    [&](const std::vector<Parameter> &points, const int n_a, const int n_b) {
      std::set<std::pair<int, int>> tiles;
      for (const auto &mu : points)
        tiles.emplace(slice(mu, 0, n_a), slice(mu, 1, n_b));
      return tiles.size();
    };

  for (const auto sampling :
       {Sampling::random, Sampling::latin_hypercube, Sampling::sobol})
    {
      const auto points = sample(box, sampling, 64, 7);
      check("64 points in the box",
            points.size() == 64 &&
              std::all_of(points.begin(), points.end(), [&](const auto &mu) {
                return box.contains(mu);
              }));
      check("the seed decides",
            points == sample(box, sampling, 64, 7) &&
              points != sample(box, sampling, 64, 8));
    }

  check("random points reach every tile",
        occupied(sample(box, Sampling::random, 2000), 8, 8) == 64);
  // The C++ standard gives the 10000th output of the engine with this seed.
  check("random points are portable",
        sample(ParameterBox({{"x", 0, 1}}), Sampling::random, 10000, 5489)
            .back()[0] == double(9981545732273789042U >> 11U) * 0x1p-53);

  const auto latin = sample(box, Sampling::latin_hypercube, 37);
  check("a Latin hypercube fills each slice",
        occupied(latin, 37, 1) == 37 && occupied(latin, 1, 37) == 37);
  check("and is not a diagonal", occupied(latin, 2, 2) == 4);

  const auto sobol = sample(box, Sampling::sobol, 64);
  for (const int n : {1, 4, 8, 64})
    check(concat("Sobol points fill ", n, " x ", 64 / n, " tiles"),
          occupied(sobol, n, 64 / n) == 64);

  const auto grid = sample(box, Sampling::grid, 9);
  check("a 3 x 3 grid",
        grid.size() == 9 && grid[0] == Parameter{-1, 0.09, 2} &&
          grid[4] == box.center() && grid[8] == Parameter{3, 0.15, 2});
  check("a 4 x 3 grid is the finest of at most 14",
        sample(box, Sampling::grid, 14).size() == 12);

  check_throws("lower one first", [] { ParameterBox({{"a", 1, 0}}); });
  check_throws("used twice", [] { ParameterBox({{"a", 0, 1}, {"a", 0, 1}}); });
  check_throws("got 1, but the problem has 3", [&] { box.validate({1}); });
  check_throws("b is NaN", [&] { box.validate({1, NAN, 2}); });
}
