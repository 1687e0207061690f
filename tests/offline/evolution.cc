// SPDX-License-Identifier: LGPL-2.1-or-later

// Problems in time, through the library: the ways to state one, and their
// reduced models.

#include <dtm/model/residual_kernel.h>
#include <dtm/physics/transient.h>

#include "allocations.h"
#include "problems.h"

namespace
{
  using namespace tests;
  using dealii::Vector;

  constexpr double capacity = 3;

  std::shared_ptr<const CellKernel<2>>
  heat_by_matrices()
  {
    return make_transient_kernel<2>(
      make_linear_kernel<2>([](const dealii::FEValues<2>  &fe,
                               dealii::FullMatrix<double> &matrix,
                               Vector<double> &) {
        for (const unsigned int q : fe.quadrature_point_indices())
          for (const unsigned int i : fe.dof_indices())
            for (const unsigned int j : fe.dof_indices())
              matrix(i, j) += capacity * fe.shape_value(i, q) *
                              fe.shape_value(j, q) * fe.JxW(q);
      }),
      std::make_shared<PoissonKernel<2>>());
  }

  /** (1 + u^2) u' - Laplace u = cos 3t */
  struct Glow : PointwisePhysics<2, 1>
  {
    static constexpr bool         uses_rates = true;
    static constexpr unsigned int n_outputs  = 1;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      terms.source(0) =
        (1. + u.value(0) * u.value(0)) * u.rate(0) - std::cos(3 * point.time);
      terms.flux(0) = u.gradient(0);
    }

    std::vector<std::string>
    output_names() const
    {
      return {"gain"};
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point &, const State &u, Integrands &integrands) const
    {
      integrands[0] = u.rate(0);
    }
  };

  struct GlowByCells : ResidualKernel<2, GlowByCells>
  {
    template <typename Number>
    void
    cell_residual(const CellView<2>         &cell,
                  const std::vector<Number> &u,
                  std::vector<Number>       &residual) const
    {
      const auto &fe = cell.fe_values();
      for (const unsigned int q : fe.quadrature_point_indices())
        {
          Number value = 0, rate = 0;
          for (const unsigned int j : fe.dof_indices())
            {
              value += u[j] * fe.shape_value(j, q);
              rate += cell.rate(u, j) * fe.shape_value(j, q);
            }
          for (const unsigned int i : fe.dof_indices())
            {
              residual[i] +=
                ((1. + value * value) * rate - std::cos(3 * cell.time())) *
                fe.shape_value(i, q) * fe.JxW(q);
              for (const unsigned int j : fe.dof_indices())
                residual[i] += u[j] * (fe.shape_grad(i, q) *
                                       fe.shape_grad(j, q) * fe.JxW(q));
            }
        }
    }
  };

  /** The initial value depends on the parameter, and disagrees with the
   * boundary data. */
  Problem<2>
  in_time(std::shared_ptr<const CellKernel<2>> kernel)
  {
    Problem<2> problem = bent_problem<2>(std::move(kernel), 2);
    problem.dirichlet[0].value =
      [](const Point<2> &x, const Parameter &mu, unsigned int) {
        return std::cos(mu[1] * x[0] - 2 * mu.at(2));
      };
    problem.evolution = {
      0.5, 40, [](const Point<2> &x, const Parameter &mu, unsigned int) {
        return std::sin(mu[1] * x[1]);
      }};
    problem.reactions = {{"loss", {0}, {1}}};
    return problem;
  }

  Matrix
  run_of(FullModel<2> &full, const Parameter &mu)
  {
    Matrix states(full.discretization().space.n_owned(),
                  full.problem().evolution.n_steps + 1);
    full.solve_in_time(mu, [&](const unsigned int k, const Vector<double> &u) {
      states.col(k) = as_column(u);
    });
    return states;
  }

  TrainingOptions
  to_tolerance(const double tolerance)
  {
    TrainingOptions options;
    options.tolerance = tolerance;
    options.log       = nullptr;
    return options;
  }

  /** The worst of a field or an output, at any time. */
  double
  error_of(const ReducedModel<2> &model,
           FullModel<2>          &full,
           const Parameter       &mu)
  {
    const SolutionNorm<2> norm(full.discretization());
    const QueryResult     result = model.solve(mu);
    Worst                 error, size, worst;
    const History         exact = full.solve_in_time(
      mu, [&](const unsigned int k, const Vector<double> &u) {
        error(norm
                .field_norms(as_column(model.reconstruct_at(result, k, full)) -
                             as_column(u))
                .wholes[0]);
        size(norm.field_norms(as_column(u)).variations[0]);
      });
    worst(result.status == Status::ok ? error.value / size.value : 1);
    for (std::size_t i = 0; i < exact.outputs.size(); ++i)
      worst((as_column(result.history.outputs[i]) - as_column(exact.outputs[i]))
              .lpNorm<Eigen::Infinity>() /
            as_column(exact.outputs[i % (exact.outputs.size() / 3)])
              .lpNorm<Eigen::Infinity>());
    return worst.value;
  }

  void
  check_model(const std::string     &name,
              const ReducedModel<2> &model,
              FullModel<2>          &full)
  {
    Worst error;
    for (const Parameter &mu :
         sample(model.parameters(), Sampling::random, 5, 77))
      error(error_of(model, full, mu));
    check_below(name + ": the error at unseen shapes", error.value, 1e-3);
  }

  void
  check_paths(const ReducedModel<2> &model, const Parameter &mu)
  {
    const auto history = [&](const QueryOptions &options) {
      return as_column(ReducedModel<2>::Workspace(model, options)
                         .solve(mu)
                         .history.coefficients);
    };
    Worst difference;
    for (const InstructionSet set : instruction_sets())
      difference(relative_error(history({AssemblyPath::tuned, set}),
                                history({AssemblyPath::fe_values})));
    check_below(
      "the tuned path differs from FEValues by", difference.value, 1e-9);

    ReducedModel<2>::Workspace workspace(model);
    workspace.solve(model.parameters().center());
    const std::size_t before = n_allocations;
    workspace.solve(mu);
    const bool has_allocated = n_allocations != before;
    check("a query allocates nothing", !has_allocated);
  }

  void
  check_gradients(const ReducedModel<2> &model,
                  FullModel<2>          &full,
                  const Parameter       &mu)
  {
    QueryOptions options;
    options.with_gradients = true;
    const auto reduced =
      ReducedModel<2>::Workspace(model, options).solve(mu).gradients;
    const auto exact = full.gradients(mu, full.solve(mu));
    Worst      in_full, in_reduced;
    for (unsigned int d = 0; d < 2; ++d)
      {
        Parameter above = mu, below = mu;
        above[d] += 1e-3;
        below[d] -= 1e-3;
        const double slope = (full.outputs(above, full.solve(above)).back() -
                              full.outputs(below, full.solve(below)).back()) /
                             2e-3;
        const double own = (model.solve(above).outputs.back() -
                            model.solve(below).outputs.back()) /
                           2e-3;
        in_full(std::abs(exact.back()[d] / slope - 1));
        in_reduced(std::abs(reduced.back()[d] / own - 1));
      }
    check_below(
      "full gradients miss central differences by", in_full.value, 1e-5);
    check_below("reduced ones by", in_reduced.value, 1e-5);
  }

  void
  check_other_ends(const ReducedModel<2> &model,
                   Problem<2>             problem,
                   const Parameter       &mu)
  {
    model.save("model.h5");
    const auto with_end = [&](const double end) {
      problem.evolution.end     = end;
      problem.evolution.n_steps = unsigned(80 * end);
      return ReducedModel<2>::load("model.h5", problem).solve(mu);
    };
    const QueryResult whole = model.solve(mu), half = with_end(0.25),
                      late = with_end(1);
    check("a loaded model gives the same run",
          with_end(0.5).history.outputs == whole.history.outputs);
    check("a shorter run is ok", half.status == Status::ok);
    check_below("and differs from the start of the whole by",
                std::abs(half.outputs[0] / whole.history.outputs[0][20] - 1),
                1e-12);
    check("a longer one is outside the box",
          late.status == Status::outside_box);
    check_mentions(late.message, "beyond the trained end time of 0.5");
    problem.evolution.end = 0;
    check_throws("belongs to another problem",
                 [&] { ReducedModel<2>::load("model.h5", problem); });
  }

  void
  check_own_stepper(const Problem<2> &problem, FullModel<2> &twin)
  {
    unsigned int                 n_recorded = problem.evolution.n_steps;
    FullModel<2>::AdditionalData data;
    data.stepper = [&](const auto &, const Parameter &mu, const auto &record) {
      twin.solve_in_time(mu,
                         [&](const unsigned int k, const Vector<double> &u) {
                           if (k > 0 && k <= n_recorded)
                             record(u);
                         });
    };
    Problem<2> plain = problem;
    plain.reactions  = {};
    Meshed<2> own(plain, Cells::hanging, 4, data);
    check_model(
      "an own stepper", train(*own.full, to_tolerance(1e-3)), *own.full);
    check("it solves nothing itself", own.full->statistics().iterations == 0);
    n_recorded = 3;
    check_throws("has recorded 3 of the problem's 40 steps", [&] {
      own.full->solve({0, 1});
    });
  }

  /** u' + k u = 0, where k is negative beyond the box. */
  void
  check_refusals()
  {
    const auto decay = [](const bool grows_in_time) {
      Problem<2> problem =
        in_time(make_linear_kernel<2>([=](const CellView<2>          &cell,
                                          dealii::FullMatrix<double> &matrix,
                                          Vector<double>             &rhs) {
          const double k =
            cell.parameter()[1] * (grows_in_time ? 1 + cell.time() : 1);
          for (unsigned int i = 0; i < rhs.size(); ++i)
            {
              matrix(i, i) = cell.rate_factor() + k;
              rhs[i] = cell.time() - cell.rate(Vector<double>(rhs.size()), i);
            }
        }));
      problem.reactions = {};
      problem.dirichlet = {};
      return problem;
    };
    const auto solve = [](const Problem<2> &problem) {
      return Meshed<2>(problem, Cells::cubes, 2).full->solve({0, 2});
    };

    Problem<2> problem = decay(true);
    check_throws("matrix changes with the time", [&] { solve(problem); });
    problem.evolution.varying       = Evolution<2>::Varying::matrices;
    problem.evolution.initial_value = {};
    // By quadrature of the integrating factor.
    check_below("once that is said, its error is",
                std::abs(solve(problem)[0] / 0.08266089 - 1),
                2e-3);

    problem                   = decay(false);
    problem.evolution.varying = Evolution<2>::Varying::nothing;
    check_throws("right-hand side changes with the time",
                 [&] { solve(problem); });
    problem.evolution.n_steps = 100001;
    check_throws("Give 1 to 100000", [&] { solve(problem); });

    Meshed<2>         meshed(decay(false), Cells::cubes, 2);
    const QueryResult blown =
      train(*meshed.full, to_tolerance(1e-3)).solve({0, -70});
    check("a run that blows up is not_converged",
          blown.status == Status::not_converged &&
            std::isnan(blown.history.coefficients.back()));
    check_mentions(blown.message, "at the time 0.");
  }
} // namespace

int
main()
{
  const Parameter  mu{0.11, 1.3};
  const Problem<2> heat = in_time(make_kernel(
    with_mass(diffusion<2>(Constant{1}, Constant{1}), Constant{capacity})));
  Meshed<2>        pointwise(heat, Cells::hanging, 4),
    by_matrices(in_time(heat_by_matrices()), Cells::hanging, 4);
  check_below(
    "a mass and a stiffness differ from pointwise physics by",
    relative_error(run_of(*by_matrices.full, mu), run_of(*pointwise.full, mu)),
    1e-12);
  check("a linear run factorises once",
        pointwise.full->statistics().iterations == 1);

  Meshed<2> glow(in_time(make_kernel(Glow())), Cells::cubes, 5),
    glow_by_cells(in_time(std::make_shared<GlowByCells>()), Cells::cubes, 5);
  check_below(
    "a nonlinear rate differs between the two by",
    relative_error(run_of(*glow_by_cells.full, mu), run_of(*glow.full, mu)),
    1e-12);
  check_below(
    "its 40 steps take factorisations", glow.full->statistics().iterations, 10);

  const auto model = train(*pointwise.full, to_tolerance(1e-3));
  check_model("pointwise", model, *pointwise.full);
  check_paths(model, mu);
  check_gradients(model, *pointwise.full, mu);
  check_other_ends(model, heat, mu);
  check_model("by matrices",
              train(*by_matrices.full, to_tolerance(1e-3)),
              *by_matrices.full);

  for (const bool on_points : {true, false})
    {
      TrainingOptions options   = to_tolerance(1e-3);
      options.weights_on_points = on_points;
      const auto nonlinear      = train(*glow.full, options);
      check_model(
        on_points ? "nonlinear" : "nonlinear, on cells", nonlinear, *glow.full);
      check_paths(nonlinear, mu);
    }
  check_own_stepper(heat, *pointwise.full);
  check_refusals();
}
