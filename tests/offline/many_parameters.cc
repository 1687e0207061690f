// SPDX-License-Identifier: LGPL-2.1-or-later

// With derivatives, few snapshots reach a tolerance over many parameters.
// Searches find the corners that no sample holds.

#include "base/box/box_search.h"
#include "base/box/unit_box.h"
#include "offline/snapshots/draws.h"

#include "problems.h"

using namespace tests;

namespace
{
  /** Waves on the top, whose signs alternate so that no plain corner adds them
   * up. */
  Problem<2>
  wavy_wall(const unsigned int n, const double height, const double decay)
  {
    auto problem =
      bent_problem<2>(make_kernel(diffusion<2>(Constant{1}, Constant{1})), 2);
    std::vector<ParameterRange> ranges;
    for (unsigned int k = 1; k <= n; ++k)
      ranges.push_back({concat("a", k),
                        -height * std::pow(k, -decay),
                        height * std::pow(k, -decay)});
    problem.parameters = ParameterBox(ranges);
    problem.shape_map  = std::make_shared<FunctionMap<2>>(
      [](const Point<2> &x, const Parameter &mu) {
        double rise = 0;
        for (unsigned int k = 0; k < mu.size(); ++k)
          rise += (k % 3 == 1 ? -1 : 1) * mu[k] *
                  std::cos(k * dealii::numbers::PI * x[0]);
        return Point<2>(0, rise * x[1]);
      });
    problem.dirichlet = {{0}};
    return problem;
  }

  TrainingOptions
  to_tolerance(const double tolerance)
  {
    TrainingOptions options = quick_training(0);
    options.tolerance       = tolerance;
    return options;
  }

  double
  worst_error(const ReducedModel<2> &model, FullModel<2> &full)
  {
    const SolutionNorm<2> norm(full.discretization());
    Worst                 worst;
    for (const Parameter &mu :
         draw_corners(model.parameters(), 7, Purpose::test, 20))
      worst(field_error(
        norm, model.reconstruct(model.solve(mu), full), full.solve(mu)));
    return worst.value;
  }
} // namespace

int
main()
{
  const ParameterBox box   = wavy_wall(50, 1, 0).parameters;
  const Column       signs = random_matrix(50, 1).cwiseSign();
  check_below(
    "a climb finds one corner in 2^50",
    50 - climb(box,
               box.center(),
               [&](const Parameter &mu) { return signs.dot(as_column(mu)); })
           .first,
    0);

  // Only where nearly all 20 waves add up does the top sink below the bottom.
  Meshed<2> crushed(wavy_wall(20, 0.051, 0), Cells::cubes, 24);
  check_throws<InvertedCellError>(
    "is inverted", [&] { train(*crushed.full, to_tolerance(0.1)); });
  check("before any solve", crushed.full->n_solves() == 0);

  Meshed<2>       meshed(wavy_wall(7, 0.04, 2), Cells::cubes, 8);
  TrainingOptions options    = to_tolerance(3e-3);
  options.snapshot_directory = "with_derivatives";
  std::filesystem::remove_all(options.snapshot_directory);
  const auto      model = train(*meshed.full, options);
  const ModelInfo info  = model.info();
  check("the tolerance is reached", info.greedy.stop == "tolerance");
  check_below("at unseen corners", worst_error(model, *meshed.full), 3e-3);
  check("each snapshot has its derivatives",
        info.derivatives == 7 * info.snapshots);
  check_below("snapshots", info.snapshots, 9);
  check("the time is accounted for",
        info.cost.seconds.at("derivatives") > 0 &&
          info.cost.seconds.at("estimator") > 0);

  const ModelInfo again = train(*meshed.full, options).info();
  check("the store keeps both",
        again.full_solves == 0 && again.derivatives == info.derivatives &&
          again.modes == info.modes &&
          again.cost.seconds.count("derivatives") == 0);

  options                 = to_tolerance(1e-6);
  options.max_full_solves = 6;
  const ModelInfo spent   = train(*meshed.full, options).info();
  check("a box that is too rich ends", spent.greedy.stop == "budget");
  check_mentions(spent.warnings.back(), "The parameters that cost most are a");

  Meshed<2>                    twin(wavy_wall(2, 0.04, 2), Cells::cubes, 6);
  FullModel<2>::AdditionalData data;
  data.solver = [&](const auto &, const Parameter &mu) {
    return twin.full->solve(mu);
  };
  Meshed<2>       own(wavy_wall(2, 0.04, 2), Cells::cubes, 6, data);
  const ModelInfo plain = train(*own.full, to_tolerance(3e-3)).info();
  check("a solver of one's own gives plain snapshots",
        plain.derivatives == 0 && plain.greedy.stop == "tolerance");
}
