// SPDX-License-Identifier: LGPL-2.1-or-later

// Each sampling has the structure that defines it.

#include <dtm/base/sampling.h>

#include "base/box/unit_box.h"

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

  const ParameterBox wide({{"k", 1e-3, 1e3}, {"q", -1e3, -1e-3}, {"a", 1, 3}});
  const auto         steps = by_decades(wide, sample(wide, Sampling::grid, 27));
  check("a range over decades keeps its ends",
        steps.front() == Parameter{1e-3, -1e3, 1} &&
          steps.back() == Parameter{1e3, -1e-3, 3});
  check_below("and has its middle at their geometric mean",
              relative_error(as_column(steps[13]), Eigen::Vector3d(1, -1, 2)),
              1e-14);
  for (const double noise : {0., 1e-9})
    {
      Worst worst;
      for (const double k : {1e-3, 1., 1e3})
        {
          double slope = 0;
          for (const auto &[value, weight] :
               Difference(wide, {k, -1, 2}, 0, noise).terms)
            slope += weight * (1 / value - 1 / k);
          worst(std::abs(slope * k * k + 1));
        }
      check_below("differences of 1 / k, down to the small end",
                  worst.value,
                  noise > 0 ? 1e-3 : 1e-5);
    }

  check_throws("lower one first", [] { ParameterBox({{"a", 1, 0}}); });
  check_throws("used twice", [] { ParameterBox({{"a", 0, 1}, {"a", 0, 1}}); });
  check_throws("got 1, but the problem has 3", [&] { box.validate({1}); });
  check_throws("b is NaN", [&] { box.validate({1, NAN, 2}); });
}
