// SPDX-License-Identifier: LGPL-2.1-or-later

// The optimiser finds published and exact optima, and sweeps known indices.

#include <dtm/offline/optimize.h>
#include <dtm/online/sweep.h>

#include "algebra/optimization/minimize.h"

#include "problems.h"

using namespace tests;

namespace
{
  constexpr double infinite = std::numeric_limits<double>::infinity();

  /** Problem 71 of Hock and Schittkowski, on [1, 5]^4. */
  void
  test_minimize()
  {
    const auto values = [](const Column &unit) -> Column {
      const Eigen::Array4d x = 1 + 4 * unit.array();
      return Eigen::Vector3d(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2],
                             x.prod(),
                             x.square().sum()) /
             50;
    };
    const SmoothFunctions functions = [&](const Column &x, bool) {
      Evaluation found{values(x), Matrix(3, 4)};
      for (Index d = 0; d < 4; ++d)
        found.gradients.col(d) = (values(x + 1e-6 * Column::Unit(4, d)) -
                                  values(x - 1e-6 * Column::Unit(4, d))) /
                                 2e-6;
      return std::optional(found);
    };
    const Column x = minimize(functions,
                              Eigen::Vector4d(0, 1, 1, 0),
                              Eigen::Vector2d(0.5, 0.8),
                              Eigen::Vector2d(infinite, 0.8));
    check_below(
      "a published optimum", std::abs(50 * values(x)[0] - 17.0140173), 1e-4);
  }

  /** Ishigami's function with a = 7 and b = 0.1. */
  void
  test_sobol_indices()
  {
    const double        pi       = dealii::numbers::PI;
    const BatchFunction ishigami = [](const std::vector<Parameter> &points) {
      std::vector<QueryResult> results(points.size());
      for (std::size_t k = 0; k < points.size(); ++k)
        {
          const Parameter &x = points[k];
          results[k].status  = Status::ok;
          results[k].outputs = {std::sin(x[0]) * (1 + 0.1 * std::pow(x[2], 4)) +
                                7 * std::pow(std::sin(x[1]), 2)};
        }
      return results;
    };
    std::vector<OutputStatistics> found(1);
    found[0].mean = 3.5;
    add_sobol_indices(
      ishigami,
      ParameterBox({{"a", -pi, pi}, {"b", -pi, pi}, {"c", -pi, pi}}),
      16384,
      1,
      found);
    check_below(
      "first-order indices",
      (as_column(found[0].sobol_first) - Eigen::Vector3d(0.3139, 0.4424, 0))
        .norm(),
      0.01);
    check_below("total indices",
                (as_column(found[0].sobol_total) -
                 Eigen::Vector3d(0.5576, 0.4424, 0.2437))
                  .norm(),
                0.01);
  }
} // namespace

int
main()
{
  test_minimize();
  test_sobol_indices();

  // Of all rectangles of one area, the square has the largest torsion energy.
  auto problem =
    bent_problem<2>(make_kernel(diffusion<2>(Constant{1}, Constant{1})), 2);
  problem.parameters = ParameterBox({{"width", 0.6, 2}, {"height", 0.5, 1.5}});
  problem.shape_map  = std::make_shared<FunctionMap<2>>(
    [](const Point<2> &x, const Parameter &mu) {
      return Point<2>((mu[0] - 1) * x[0], (mu[1] - 1) * x[1]);
    });
  problem.dirichlet = {{0}};
  Meshed<2> meshed(problem, Cells::cubes, 8);

  OptimizationOptions options;
  options.maximize    = true;
  options.agreement   = 1e-5;
  options.constraints = {
    {"area",
     [](const auto &, const Parameter &mu) { return mu[0] * mu[1]; },
     -infinite,
     1}};
  const auto is_square = [](const Optimum &optimum) {
    return (as_column(optimum.mu).array() - 1).abs().maxCoeff();
  };

  const Optimum direct = optimize_full_order(*meshed.full, options);
  check_below("with full solves", is_square(direct), 1e-3);

  std::optional model = train(*meshed.full, quick_training(1));
  const Optimum enriched =
    optimize(*meshed.full, model, options, quick_training(1));
  check("one mode is enriched",
        enriched.is_confirmed && enriched.enrichments > 0 &&
          model->info().modes > 1);
  check_below("with the reduced model", is_square(enriched), 1e-2);
  check_below("its objective",
              std::abs(enriched.objective_full / direct.objective_full - 1),
              1e-4);

  const Sweep swept = sweep(*model, {Sampling::grid, 9, 1, 256});
  check(
    "a sweep's extremes are at the corners",
    swept.statistics[0].quantiles.front() == swept.results.front().outputs[0] &&
      swept.statistics[0].quantiles.back() == swept.results.back().outputs[0]);

  // The narrowest rectangle would be inside out.
  OptimizationOptions narrowest;
  narrowest.objective = [](const auto &, const Parameter &mu) { return mu[0]; };
  narrowest.bounds    = {{"width", -1, 1}};
  check_between(
    "no inverted optimum",
    optimize(*meshed.full, model, narrowest, quick_training(1)).mu[0],
    1e-300,
    0.05);

  narrowest.bounds = {{"width", 1, 0}};
  check_throws("bounds of width are empty",
               [&] { optimize(*meshed.full, model, narrowest); });
  narrowest.bounds = {{"depth", 0, 1}};
  check_throws("unknown parameter \"depth\"",
               [&] { optimize(*meshed.full, model, narrowest); });
  options.constraints[0].upper = 0.2;
  check_throws(
    "\"area\" is infeasible: the nearest that any start came is 0.3",
    [&] { optimize(*meshed.full, model, options, quick_training(1)); });
}
