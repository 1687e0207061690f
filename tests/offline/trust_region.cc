// SPDX-License-Identifier: LGPL-2.1-or-later

// A search by trust regions finds published and exact optima, with and without
// measured curvature, and steps around what it cannot solve.

#include "offline/design/trust_region.h"

#include "algebra/optimization/quadratic_program.h"

#include "problems.h"

using namespace tests;

namespace
{
  constexpr double infinite = std::numeric_limits<double>::infinity();

  using Outputs = std::function<Column(const Column &)>;

  /** The optimality conditions hold, for random constraints that a point meets.
   */
  void
  test_quadratic_programs()
  {
    Worst worst;
    for (unsigned int trial = 0; trial < 50; ++trial)
      {
        const Matrix root = random_matrix(6, 6), a = random_matrix(14, 6);
        const Matrix h =
          root * root.transpose() + 0.01 * Matrix::Identity(6, 6);
        const Column g = 5 * random_matrix(6, 1);
        const Column b =
          a * random_matrix(6, 1) - random_matrix(14, 1).cwiseAbs();
        const auto [x, multipliers] =
          solve_quadratic_program(h, g, a, b).value_or(QuadraticSolution{g, b});
        worst((h * x + g - a.transpose() * multipliers).norm());
        worst((b - a * x).maxCoeff());
        worst(-multipliers.minCoeff());
        worst(std::abs(multipliers.dot(a * x - b)));
      }
    check_below("quadratic programs", worst.value, 1e-9);
    check("no x is above 1 and below 0",
          !solve_quadratic_program(Column::Ones(1),
                                   Column::Ones(1),
                                   Eigen::Vector2d(1, -1),
                                   Eigen::Vector2d(1, 0)));
  }

  struct Search
  {
    Search(const ParameterBox                              &box,
           const Outputs                                   &outputs,
           const OptimizationOptions                       &options,
           const bool                                       measures,
           const std::function<Evaluation(const Column &)> &margins   = {},
           const bool                                       has_kinks = false)
    {
      std::set<Parameter>        solved;
      const DesignProblem::Model exact = [&](const Parameter &mu, bool) {
        QueryResult  result;
        const Column x = as_column(mu), values = outputs(x);
        Matrix       gradients(values.size(), x.size());
        for (Index d = 0; d < x.size(); ++d)
          gradients.col(d) = (outputs(x + 1e-6 * Column::Unit(x.size(), d)) -
                              outputs(x - 1e-6 * Column::Unit(x.size(), d))) /
                             2e-6;
        result.outputs.assign(values.begin(), values.end());
        result.gradients = rows_of(gradients);
        result.status = values.allFinite() ? Status::ok : Status::not_converged;
        return result;
      };
      CostlyModel model{[&](const Parameter &mu, const bool with_gradients) {
        solved.insert(mu);
        return exact(mu, with_gradients);
      }};
      model.margins = margins;
      if (measures)
        model.nearby = exact;
      DesignProblem design(box, 1, options, 1e-15);
      design.has_kinks = has_kinks;
      found            = search_by_trust_regions(design, model, {});
      x                = as_column(found.outcome.mu);
      n_solves         = double(solved.size());
    }

    StationaryPoint found;
    Column          x;
    double          n_solves;
  };

  Quantity
  output(const std::size_t i)
  {
    return [i](const std::vector<double> &outputs, const Parameter &) {
      return outputs[i];
    };
  }

  void
  test_functions(const bool measures)
  {
    std::cout << (measures ? "Measured curvature" : "Secants") << std::endl;

    // Problem 71 of Hock and Schittkowski.
    const ParameterBox box(
      {{"a", 1, 5}, {"b", 1, 5}, {"c", 1, 5}, {"d", 1, 5}});
    const Outputs published = [](const Column &x) -> Column {
      return Eigen::Vector3d(
        x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], x.prod(), x.squaredNorm());
    };
    OptimizationOptions options;
    options.constraints = {{"product", output(1), 25, infinite},
                           {"sphere", output(2), 40, 40}};
    const Search constrained(box, published, options, measures);
    check_below("a published optimum",
                std::abs(published(constrained.x)[0] - 17.0140173),
                1e-5);
    check_below("its solves", constrained.n_solves, 12);

    options.constraints[1].lower = options.constraints[1].upper = 3;
    options.constraints.erase(options.constraints.begin());
    check_mentions(
      Search(box, published, options, measures).found.outcome.infeasibility,
      "\"sphere\" is infeasible: the nearest that any start came is 4,");

    const ParameterBox plane({{"x", -3, 1.5}, {"y", -1, 2}});
    const Search       valley(
      plane,
      [](const Column &x) {
        return Column::Constant(
          1, 100 * std::pow(x[1] - x[0] * x[0], 2) + std::pow(1 - x[0], 2));
      },
      {},
      measures);
    check_below(
      "Rosenbrock's valley", (valley.x - Eigen::Vector2d(1, 1)).norm(), 1e-3);
    check_below("its solves", valley.n_solves, measures ? 35 : 60);

    const ParameterBox square({{"x", -1, 1}, {"y", -1, 1}});
    const Search       saddle(
      square,
      [](const Column &x) {
        return Column::Constant(
          1, 300 + x[0] * x[0] + std::pow(x[1] * x[1] - 0.25, 2));
      },
      {},
      measures);
    check_below("a start on a saddle",
                (saddle.x.cwiseAbs() - Eigen::Vector2d(0, 0.5)).norm(),
                1e-3);

    OptimizationOptions product;
    product.constraints = {{"product", output(1), 0.25, infinite}};
    const Search hidden(
      square,
      [](const Column &x) -> Column {
        return Eigen::Vector2d(x.squaredNorm(), x.prod());
      },
      product,
      measures);
    check_below("a constraint that is flat at the start",
                std::abs(hidden.x.squaredNorm() - 0.5),
                1e-6);

    // The first step lands where no solve succeeds.
    const Search detour(
      square,
      [](const Column &x) {
        return Column::Constant(1,
                                std::abs(x[0] - 0.5) < 0.05 ?
                                  NAN :
                                  std::pow(x[0] - 0.8, 2) + x[1] * x[1]);
      },
      {},
      measures);
    check_below(
      "past failed solves", (detour.x - Eigen::Vector2d(0.8, 0)).norm(), 1e-3);
    check("which it reports", detour.found.outcome.met_invalid);

    // The steepest way meets the edge of the valid shapes far from the best of
    // them.
    const auto margin = [](const Column &x) {
      return 1 - 4 * x[0] * x[0] - 1.5 * x[1] * x[1];
    };
    const Search edge(
      square,
      [&](const Column &x) {
        return Column::Constant(1, margin(x) > 0 ? -x.sum() : NAN);
      },
      {},
      measures,
      [&](const Column &unit) {
        const Column x = 2 * unit.array() - 1;
        return Evaluation{Column::Constant(1, margin(x)),
                          Eigen::RowVector2d(-16 * x[0], -6 * x[1])};
      });
    check_below("along inverted shapes",
                std::sqrt(1 / 4. + 1 / 1.5) - edge.x.sum(),
                0.006);
    check("whose edge it reports", edge.found.outcome.met_invalid);
  }

  void
  test_kinks()
  {
    // Rosen and Suzuki's problem as a maximum of four, whose least value is
    // -44.
    const Outputs published = [](const Column &x) -> Column {
      const Column squares = x.cwiseAbs2();
      const auto   term    = [&](const Eigen::Vector4d &a,
                            const Eigen::Vector4d &b) {
        return a.dot(squares) + b.dot(x);
      };
      return Column::Constant(
        1,
        term({1, 1, 2, 1}, {-5, -5, -21, 7}) +
          10 * std::max({0.,
                         term({1, 1, 1, 1}, {1, -1, 1, -1}) - 8,
                         term({1, 2, 1, 2}, {-1, 0, 0, -1}) - 10,
                         term({2, 1, 1, 0}, {2, -1, 0, -1}) - 5}));
    };
    const Search objective(
      ParameterBox({{"a", -2, 3}, {"b", -2, 3}, {"c", -2, 3}, {"d", -2, 3}}),
      published,
      {},
      false,
      {},
      true);
    check_below(
      "an objective with kinks", published(objective.x)[0] + 44, 1e-2);
    check_below("its solves", objective.n_solves, 25);

    // The lightest cantilever of six steps has the same stress in each.
    const Column                moments = Column::LinSpaced(6, 1, 6);
    std::vector<ParameterRange> heights;
    for (unsigned int i = 0; i < 6; ++i)
      heights.push_back({concat('h', i), 0.5, 4});
    for (const double sign : {1., -1.})
      {
        OptimizationOptions options;
        options.constraints = {{"stress",
                                output(1),
                                sign > 0 ? -infinite : -1,
                                sign > 0 ? 1 : infinite}};
        const Search beam(
          ParameterBox(heights),
          [&](const Column &h) -> Column {
            return Eigen::Vector2d(
              h.sum(), sign * moments.cwiseQuotient(h.cwiseAbs2()).maxCoeff());
          },
          options,
          false,
          {},
          true);
        check_below("a constraint with kinks",
                    std::abs(beam.x.sum() / moments.cwiseSqrt().sum() - 1),
                    1e-4);
        check_below("its solves", beam.n_solves, 45);
      }
  }

  /** Of all rectangles of one area, the square has the largest torsion energy.
   */
  void
  test_without_a_model()
  {
    auto problem =
      bent_problem<2>(make_kernel(diffusion<2>(Constant{1}, Constant{1})), 2);
    problem.parameters =
      ParameterBox({{"width", 0.6, 4}, {"height", 0.2, 1.2}});
    problem.shape_map = std::make_shared<FunctionMap<2>>(
      [](const Point<2> &x, const Parameter &mu) {
        return Point<2>((mu[0] - 1) * x[0], (mu[1] - 1) * x[1]);
      });
    problem.dirichlet = {{0}};
    Meshed<2> meshed(problem, Cells::cubes, 6);

    OptimizationOptions options;
    options.maximize    = true;
    options.constraints = {
      {"area",
       [](const auto &, const Parameter &mu) { return mu[0] * mu[1]; },
       -infinite,
       1}};
    TrainingOptions training;
    training.log = nullptr;
    std::optional<ReducedModel<2>> model;
    const Optimum whole = optimize(*meshed.full, model, options, training);
    check_below(
      "the square", (as_column(whole.mu).array() - 1).abs().maxCoeff(), 1e-3);
    check("it leaves a local model",
          whole.is_confirmed && model && model->info().is_local);
    if (!model)
      return;

    const Parameter near{1.1, 0.97};
    check_below(
      "which holds nearby",
      std::abs(model->solve(near).outputs[0] /
                 meshed.full->outputs(near, meshed.full->solve(near))[0] -
               1),
      1e-4);
    check("and says where it does not",
          model->solve(near).status == Status::ok &&
            model->solve({2, 1}).status == Status::outside_box);
    check("the problem keeps its box",
          meshed.full->problem().parameters[0].upper == 4);
    check_below("steps from that model",
                optimize(*meshed.full, model, options, training).steps,
                0);

    training.snapshot_directory = "interrupted";
    training.max_full_solves    = 4;
    std::filesystem::remove_all(training.snapshot_directory);
    const Optimum begun =
      optimize(*meshed.full, model = std::nullopt, options, training);
    check("a spent budget confirms nothing", !begun.is_confirmed && !model);
    training.max_full_solves = 100;
    const Optimum resumed    = optimize(*meshed.full, model, options, training);
    check("the next search goes on from there",
          resumed.is_confirmed && resumed.full_solves < whole.full_solves);
    check_below("to the same end",
                std::abs(resumed.objective_full / whole.objective_full - 1),
                1e-6);
  }
} // namespace

int
main()
{
  test_quadratic_programs();
  test_functions(false);
  test_functions(true);
  test_kinks();
  test_without_a_model();
}
