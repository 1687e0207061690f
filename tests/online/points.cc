// SPDX-License-Identifier: LGPL-2.1-or-later

// Models with weights on points: how few they take, the terms of their shapes,
// and the queries that must not trust those.

#include "online/online_model.h"

#include <numeric>

#include "allocations.h"
#include "problems.h"

using namespace tests;

namespace
{
  using Displacement = FunctionMap<2>::Function;

  Problem<2>
  heated(const Displacement &displacement = {})
  {
    auto problem =
      bent_problem<2>(make_kernel(diffusion<2>(Constant{1}, Constant{1})), 2);
    if (displacement)
      problem.shape_map = std::make_shared<FunctionMap<2>>(displacement);
    return problem;
  }

  std::vector<Parameter>
  unseen(const ReducedModel<2> &model)
  {
    return sample(model.parameters(), Sampling::random, 20, 99);
  }

  const Shortcuts &
  shortcuts_of(const ReducedModel<2> &model)
  {
    return model.online_model().data.shape_terms.shortcuts;
  }

  /** The FEValues path asks the map for every node, and sums point by point. */
  double
  gap_to_plain_sum(const ReducedModel<2>        &model,
                   const std::vector<Parameter> &parameters)
  {
    const auto tuned = model.solve_batch(parameters);
    const auto plain = model.solve_batch(parameters, {AssemblyPath::fe_values});
    Worst      gap;
    for (std::size_t k = 0; k < parameters.size(); ++k)
      {
        gap(relative_error(as_column(tuned[k].coefficients),
                           as_column(plain[k].coefficients)));
        gap(std::abs(tuned[k].estimate - plain[k].estimate));
        gap((as_column(tuned[k].outputs) - as_column(plain[k].outputs)).norm());
      }
    return gap.value;
  }

  double
  mean_error(const ReducedModel<2> &model, FullModel<2> &full)
  {
    const SolutionNorm<2> norm(full.discretization());
    double                sum = 0;
    for (const Parameter &mu : unseen(model))
      sum += field_error(
        norm, model.reconstruct(model.solve(mu), full), full.solve(mu));
    return sum / 20;
  }

  void
  test_against_cells()
  {
    Meshed<2> meshed(heated(), Cells::hanging, 16);
    auto      options = quick_training(6);
    train(*meshed.full, options).save("model.h5");
    const auto points         = ReducedModel<2>::load("model.h5", heated());
    options.weights_on_points = false;
    const auto cells          = train(*meshed.full, options);

    const ModelInfo few = points.info(), many = cells.info();
    check("a rule on cells has all of their points",
          many.sampled_points == 9 * many.sampled_cells &&
            std::isnan(many.geometry_error));
    check_below("points over cells, for the solve",
                double(few.sampled_points) / many.sampled_cells,
                1.6);
    check_below("and for the estimate",
                double(few.estimator_points) / many.estimator_cells,
                1.6);
    check_below("the error on points over that on cells",
                mean_error(points, *meshed.full) /
                  mean_error(cells, *meshed.full),
                1.1);
    check_between("terms of a smooth map", few.geometry_terms, 2, 2);
    check_below("their measured error", few.geometry_error, 1e-12);
    check_below("queries against plain sums",
                gap_to_plain_sum(points, unseen(points)),
                1e-12);
    check_below("outside the box too",
                gap_to_plain_sum(points, {{0.25, 1}, {-0.1, 2.1}}),
                1e-12);

    ReducedModel<2>::Workspace workspace(points);
    const QueryResult          first = workspace.solve({0.1, 1.5});
    workspace.solve({0.3, 1.5});
    check("a query does not depend on the one before",
          workspace.solve({0.1, 1.5}).coefficients == first.coefficients);

    // The file holds no code, so the probes must notice another map.
    const auto sheared = ReducedModel<2>::load(
      "model.h5", heated([](const Point<2> &x, const Parameter &mu) {
        return Point<2>(mu[0] * x[1] * x[1], 0);
      }));
    check_below("a map that has left its terms",
                gap_to_plain_sum(sheared, unseen(sheared)),
                1e-12);
  }

  void
  test_switch()
  {
    Meshed<2> meshed(heated([](const Point<2> &x, const Parameter &mu) {
                       return Point<2>(0, mu[1] == 1.25 ? -1.3 * x[1] : 0);
                     }),
                     Cells::cubes,
                     8);
    check("a map that training never saw move",
          train(*meshed.full, quick_training(3)).solve({0.1, 1.25}).status ==
            Status::inverted);
  }

  void
  test_rough_map()
  {
    const auto moving_kink = [](const Point<2> &x, const Parameter &mu) {
      return Point<2>(
        0, mu[0] * x[1] * std::abs(x[0] + 0.3137 * x[1] - mu[1] + 0.9));
    };
    Meshed<2>  meshed(heated(moving_kink), Cells::cubes, 16);
    const auto model = train(*meshed.full, quick_training(4));
    check("a moving kink does not compress",
          model.info().geometry_terms == 0 &&
            std::isnan(model.info().geometry_error));
    check("but its rule is on points",
          model.info().sampled_points < 3 * model.info().sampled_cells);
    check_below(
      "and follows the map", gap_to_plain_sum(model, unseen(model)), 1e-12);
  }

  /** The lower half stays. */
  Point<2>
  lift_top(const Point<2> &x, const Parameter &mu)
  {
    return {0, 4 * mu[0] * x[0] * std::pow(std::max(x[1] - 0.5, 0.), 2)};
  }

  /** A source that is switched on at one end of a range, if at all. */
  struct LateSource
  {
    template <typename Point>
    double
    operator()(const Point &point) const
    {
      return 1 + std::max(point.mu[1] - start, 0.);
    }

    double start;
  };

  void
  test_fixed_points()
  {
    for (const double start : {2.1, 1.99})
      {
        auto problem = heated(lift_top);
        problem.kernel =
          make_kernel(diffusion<2>(Constant{1}, LateSource{start}));
        Meshed<2> meshed(problem, Cells::cubes, 16);
        train(*meshed.full, quick_training(4)).save("model.h5");
        const auto model = ReducedModel<2>::load("model.h5", problem);
        check("fixed points are summed ahead unless they feel the parameter",
              shortcuts_of(model).keeps_sizes &&
                shortcuts_of(model).sums_fixed_points == (start > 2));
        check_below("against plain sums",
                    gap_to_plain_sum(
                      model, {{0.1, 1.2}, {0.02, 2}, {0.1, 2.5}, {0.13, 1.7}}),
                    1e-12);
      }
  }

  /** Uses the cell's size and the distance from a wall, whose lower part stays.
   */
  struct Damped : PointwisePhysics<2, 1>
  {
    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      terms.source(0) =
        u.value(0) * u.value(0) * u.value(0) - 10. * point.wall_distance;
      terms.flux(0) = (0.3 + point.cell_size) * u.gradient(0);
    }
  };

  void
  test_nonlinear()
  {
    auto problem   = heated(lift_top);
    problem.kernel = make_kernel(Damped());
    problem.walls  = {0};
    Meshed<2>  meshed(problem, Cells::cubes, 16);
    const auto model = train(*meshed.full, quick_training(5));
    check("sizes that the physics feels are kept",
          model.info().geometry_terms == 1 && !shortcuts_of(model).keeps_sizes);
    check_below("sizes and wall distances against plain sums",
                gap_to_plain_sum(model, unseen(model)),
                1e-11);

    ReducedData strict     = model.online_model().data;
    strict.norms.last_step = 1e-11;
    QueryEngine converged(
      std::make_shared<OnlineModel<2>>(model.online_model().problem, strict),
      {});
    ReducedModel<2>::Workspace workspace(model);
    Worst                      left;
    unsigned int               n_iterations = 0;
    std::size_t                n_allocated  = 0;
    for (const Parameter &mu : unseen(model))
      {
        const std::size_t  before = n_allocations;
        const QueryResult &result = workspace.solve(mu);
        n_allocated += n_allocations - before;
        n_iterations += result.iterations;
        const Column exact = as_column(converged.solve(mu).coefficients);
        left((as_column(result.coefficients) - exact).norm() /
             strict.norms.sizes(exact).minCoeff());
      }
    check_below("Jacobians in a query", n_iterations / 20., 1.2);
    check_below("what the last step leaves", left.value, 1e-7);
    check("a nonlinear query allocates nothing", n_allocated == 0);
  }

  /** Its bound on the strain must never let an inverted cell pass. */
  template <int dim>
  void
  test_watch()
  {
    const auto element =
      lagrange_element<dim>(dealii::ReferenceCells::get_hypercube<dim>(), 2);
    const CheckPoints points =
      check_points(*element, dealii::Quadrature<dim>(dealii::QGauss<dim>(3)));
    const auto &nodes = element->get_unit_support_points();
    Matrix      terms = 0.01 * random_matrix(dim * nodes.size(), 4);
    terms.col(0) =
      Eigen::Map<const Column>(coordinates_of(nodes), terms.rows());
    terms.col(1) = terms.col(0).cwiseProduct(
      Column::Unit(dim, 0).replicate(nodes.size(), 1));
    terms.reshaped(dim, terms.size() / dim).row(0) *= 1e-3;
    std::vector<unsigned int> slots(nodes.size());
    std::iota(slots.begin(), slots.end(), 0);

    TermWatch<dim>     watch(points, {{terms, slots}});
    ValidityCheck<dim> exact(points);
    unsigned int       n_inverted = 0, n_wrong = 0;
    for (unsigned int k = 0; k < 1000; ++k)
      {
        Column coefficients = 1.5 * random_matrix(4, 1);
        coefficients[0]     = 1;
        const bool is_inverted =
          exact(Column(terms * coefficients).data(), slots, 1).has_value();
        n_inverted += is_inverted ? 1 : 0;
        n_wrong += watch.is_valid(coefficients) == is_inverted ? 1 : 0;
      }
    check_between("inverted shapes", n_inverted, 100, 900);
    check_below("that the watch judges wrongly", n_wrong, 0);
  }
} // namespace

int
main()
{
  test_against_cells();
  test_switch();
  test_rough_map();
  test_fixed_points();
  test_nonlinear();
  test_watch<2>();
  test_watch<3>();
}
