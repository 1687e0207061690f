// SPDX-License-Identifier: LGPL-2.1-or-later

// Training to a tolerance, error bars and gradients, against full solves and
// differences.

#include "offline/checks/calibration.h"

#include "problems.h"

using namespace tests;

namespace
{
  /** -div((1 + u^2) grad u) = 1 */
  struct Stiffening : PointwisePhysics<2, 1>
  {
    static constexpr unsigned int n_outputs = 1;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point & /*point*/, const State &u, Terms &terms) const
    {
      terms.source(0) = -1.;
      for (unsigned int d = 0; d < 2; ++d)
        terms.flux(0, d) = (1. + u.value(0) * u.value(0)) * u.gradient(0, d);
    }

    std::vector<std::string>
    output_names() const
    {
      return {"cubes"};
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point & /*point*/,
            const State &u,
            Integrands  &integrands) const
    {
      integrands[0] = u.value(0) * u.value(0) * u.value(0);
    }
  };

  void
  check_errors(FullModel<2>          &full,
               const ReducedModel<2> &model,
               const double           tolerance)
  {
    const SolutionNorm<2> norm(full.discretization());
    Worst                 worst;
    double                n_covered = 0, n_above = 0, n_outputs = 0;
    std::vector<double>   slack;
    for (const Parameter &mu :
         sample(model.parameters(), Sampling::random, 100, 77))
      {
        const QueryResult result = model.solve(mu);
        const auto        exact  = full.solve(mu);
        const double      error =
          field_error(norm, model.reconstruct(result, full), exact);
        worst(error);
        n_covered += error <= result.error_bound ? 1 : 0;
        n_above += error >= result.error_lower_bound ? 1 : 0;
        n_outputs += std::abs(result.outputs[0] - full.outputs(mu, exact)[0]) <=
                         result.output_bounds[0] ?
                       1 :
                       0;
        slack.push_back(result.error_bound / error);
      }
    std::sort(slack.begin(), slack.end());
    check_between("the worst error", worst.value, tolerance / 100, tolerance);
    check_between("percent within each end of the bars",
                  std::min({n_covered, n_above, n_outputs}),
                  85,
                  100);
    check_between("the median bound over the error", slack[50], 1, 3);
  }

  void
  check_gradients(const ReducedModel<2> &model, const AssemblyPath path)
  {
    QueryOptions options;
    options.path           = path;
    options.with_gradients = true;
    ReducedModel<2>::Workspace workspace(model, options);
    Worst                      worst;
    for (const Parameter &mu : {Parameter{0.03, 1.8}, {0.15, 1}})
      {
        const QueryResult result = workspace.solve(mu);
        for (unsigned int d = 0; d < 2; ++d)
          {
            Parameter up = mu, down = mu;
            up[d] += 1e-4;
            down[d] -= 1e-4;
            const QueryResult above = model.solve(up),
                              below = model.solve(down);
            Column found(result.coefficients.size());
            for (Index i = 0; i < found.size(); ++i)
              found[i] = result.coefficient_gradients[i][d];
            const Column expected =
              (as_column(above.coefficients) - as_column(below.coefficients)) /
              2e-4;
            const Index n = model.info().modes;
            worst(relative_error(found.head(n), expected.head(n)));
            worst(std::abs(result.gradients[0][d] * 2e-4 /
                             (above.outputs[0] - below.outputs[0]) -
                           1));
          }
      }
    check_below("gradients against central differences", worst.value, 1e-5);
  }

  void
  test(const std::string                          &name,
       const std::shared_ptr<const CellKernel<2>> &kernel)
  {
    std::cout << name << '\n';
    Meshed<2>       meshed(bent_problem(kernel, 2), Cells::hanging, 6);
    TrainingOptions options;
    options.log                = nullptr;
    options.snapshot_directory = name;
    options.tolerance          = 1e-3;
    const auto coarse          = train(*meshed.full, options);
    check("it stops at the tolerance",
          coarse.info().greedy.stop == "tolerance" &&
            coarse.info().greedy.error <= 1e-3);
    check("outside the box there is no bound",
          std::isnan(coarse.solve({0.2, 1}).error_bound));
    check_errors(*meshed.full, coarse, 1e-3);

    options.tolerance  = 3e-5;
    options.parameters = coarse.info().snapshot_parameters;
    train(*meshed.full, options).save("model.h5");
    const auto fine = ReducedModel<2>::load("model.h5", *meshed.full);
    check("an extension solves only what is new",
          fine.info().snapshots > coarse.info().snapshots &&
            fine.info().full_solves < 19);
    check_errors(*meshed.full, fine, 3e-5);

    options.tolerance        = 1e-10;
    options.with_derivatives = true;
    options.max_full_solves  = 2;
    const ModelInfo limited  = train(*meshed.full, options).info();
    check("it stops at the budget",
          limited.greedy.stop == "budget" && limited.greedy.error > 1e-10 &&
            limited.greedy.error < 1e-3 &&
            limited.snapshots == options.parameters.size() + 2 &&
            limited.confidence.solves == 19,
          concat(limited.greedy.stop,
                 " at ",
                 limited.greedy.error,
                 " with ",
                 limited.snapshots,
                 " snapshots of ",
                 options.parameters.size()));

    // Two modes leave LSPG a large residual.
    for (const Projection projection : {Projection::galerkin, Projection::lspg})
      {
        options            = quick_training(2);
        options.projection = projection;
        check_gradients(train(*meshed.full, options),
                        projection == Projection::lspg ?
                          AssemblyPath::tuned :
                          AssemblyPath::fe_values);
      }
  }
} // namespace

int
main()
{
  // Wilks's sample sizes for one-sided limits of the first and second order.
  check("19 solves by default",
        n_calibration_solves({}) == 19 && safe_rank(18, {}) == 0 &&
          safe_rank(19, {}) == 1);
  const Confidence wilks{0.95, 0.95};
  check("59 and 93 for 95% and 95%",
        n_calibration_solves(wilks) == 59 && safe_rank(92, wilks) == 1 &&
          safe_rank(93, wilks) == 2);
  check_throws("needs 19 solves", [] {
    n_calibration_solves({0.85, 0.95, 10});
  });

  test("linear", make_kernel(diffusion<2>(Constant{1}, Constant{1})));
  test("nonlinear", make_kernel(Stiffening()));
}
