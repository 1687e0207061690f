// SPDX-License-Identifier: LGPL-2.1-or-later

// The nonlinear solver on Bratu's problem, -u'' = lambda exp(u), whose
// solutions are known and end at a fold.

#include "model/space/mesh_transfer.h"
#include "offline/snapshots/snapshots.h"

#include "problems.h"

using namespace tests;

namespace
{
  struct Bratu : PointwisePhysics<1, 1>
  {
    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      terms.source(0)  = -point.mu[0] * exp(u.value(0));
      terms.flux(0, 0) = u.gradient(0, 0);
    }
  };

  /** theta = sqrt(2 lambda) cosh(theta / 4), on the lower branch. */
  double
  theta(const double lambda)
  {
    double value = 0;
    for (unsigned int i = 0; i < 5000; ++i)
      value = std::sqrt(2 * lambda) * std::cosh(value / 4);
    return value;
  }

  double
  error(FullModel<1> &full, const double lambda)
  {
    return std::abs(
      full.probe({lambda}, full.solve({lambda}), Point<1>(0.5)).at(0) -
      2 * std::log(std::cosh(theta(lambda) / 4)));
  }
} // namespace

int
main()
{
  Problem<1> problem;
  problem.parameters = ParameterBox({{"lambda", 0.5, 3.5}});
  problem.element    = std::make_shared<dealii::FE_Q<1>>(3);
  problem.kernel     = make_kernel(Bratu());
  problem.dirichlet  = {{0}, {1}};
  problem.reactions  = {{"flux", {0}, {1}}};

  Meshed<1> meshed(problem, Cells::cubes, 32);
  auto     &full = *meshed.full;
  check_below("a cold start", error(full, 2), 1e-8);
  check_below("its residual", full.statistics().residuals.back(), 1e-9);
  const auto n_steps = [](const FullModel<1> &model) {
    return model.statistics().iterations + model.statistics().chord_steps;
  };
  const unsigned int cold_steps = n_steps(full);
  check_below("the reaction is u'(0)",
              std::abs(full.outputs({2}, full.solve({2}))[0] -
                       theta(2) * std::tanh(theta(2) / 4)),
              1e-8);

  const unsigned int before = full.n_solves();
  check_below("continuation", error(full, 3), 1e-8);
  check("in three steps, all counted", full.n_solves() == before + 3);
  check_below("iterations of the last", full.statistics().iterations, 2);
  check_below("close to the fold", error(full, 3.5), 1e-7);

  check_throws<ComputationError>("at lambda = 3.", [&] { full.solve({3.6}); });
  check_throws<ComputationError>("Relative residuals: ",
                                 [&] { full.solve({3.6}); });
  check_below(
    "a failure does not spoil the next solve", error(full, 3.3), 1e-7);

  Log                   log;
  const TrainingOptions in_memory;
  const auto            solved =
    Snapshots<1>(full, in_memory, log).compute({{3.4}, {3.7}, {3}}, {});
  check("a failed snapshot is left out",
        solved == std::vector<Parameter>{{3.4}, {3}});
  check_mentions(log.warnings.at(0), "A snapshot is left out");

  // With two Jacobians for each step, only shorter steps can get there.
  FullModel<1>::AdditionalData data;
  data.nonlinear.max_step       = 1;
  data.nonlinear.max_iterations = 2;
  data.nonlinear.initial_cfl    = 1e7;
  std::ostringstream story;
  data.nonlinear.log = &story;
  Meshed<1> hurried(problem, Cells::cubes, 32, data);
  hurried.full->solve({0.5});
  check_below("halved steps", error(*hurried.full, 3.5), 1e-7);
  check_mentions(story.str(), "Halving the step");

  Meshed<1> coarse(problem, Cells::cubes, 5);
  data              = {};
  data.coarse_model = [&]() -> FullModel<1> & { return *coarse.full; };
  Meshed<1> fine(problem, Cells::cubes, 32, data);
  check_below("from a coarser mesh", error(*fine.full, 2), 1e-8);
  check("in fewer steps", n_steps(*fine.full) < cold_steps);

  const auto quadratic = [](const Point<2> &x, unsigned int) {
    return x[0] * (x[0] - 2 * x[1]);
  };
  const auto kernel = std::make_shared<PoissonKernel<2>>();
  Meshed<2>  from(
    bent_problem<2>(kernel, 2, Cells::simplices), Cells::simplices, 3);
  Meshed<2> to(bent_problem<2>(kernel, 3), Cells::hanging, 5);
  auto     &source = from.full->discretization();
  auto     &target = to.full->discretization();
  check_below(
    "transfer between unrelated meshes",
    relative_error(transfer(source, source.interpolate(quadratic), target),
                   target.interpolate(quadratic)),
    1e-12);
}
