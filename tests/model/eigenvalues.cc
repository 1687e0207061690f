// SPDX-License-Identifier: LGPL-2.1-or-later

// Eigenvalues against closed forms and published values, in full and reduced.

#include <dtm/physics/solid.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_nedelec.h>

#include "problems.h"

using namespace tests;
using dealii::numbers::PI;

namespace
{
  template <int dim>
  std::shared_ptr<const CellKernel<dim>>
  maxwell_kernel(const bool of_curls)
  {
    return make_linear_kernel<dim>(
      [of_curls](const dealii::FEValues<dim> &fe, auto &matrix, auto &) {
        const auto &field = fe[dealii::FEValuesExtractors::Vector(0)];
        for (const unsigned int q : fe.quadrature_point_indices())
          for (const unsigned int i : fe.dof_indices())
            for (const unsigned int j : fe.dof_indices())
              matrix(i, j) +=
                (of_curls ? field.curl(i, q) * field.curl(j, q) :
                            field.value(i, q) * field.value(j, q)) *
                fe.JxW(q);
      });
  }

  /** Without its energy among the outputs. */
  struct Tension : Diffusion<2, Constant, Constant>
  {
    static constexpr unsigned int n_outputs = 0;
    using PointwisePhysics::output_names, PointwisePhysics::outputs;
  };

  Problem<2>
  membrane(const unsigned int degree, const unsigned int n)
  {
    Problem<2> problem;
    problem.element      = std::make_shared<dealii::FE_Q<2>>(degree);
    problem.dirichlet    = {{0}};
    problem.kernel       = make_kernel(Tension{diffusion<2>()});
    problem.eigenproblem = {make_kernel(Inertia<2, 1>{{}, {1}}), n};
    return problem;
  }

  Problem<2>
  cavity(const unsigned int order, const unsigned int n)
  {
    Problem<2> problem;
    problem.element      = std::make_shared<dealii::FE_Nedelec<2>>(order);
    problem.dirichlet    = {{0}};
    problem.kernel       = maxwell_kernel<2>(true);
    problem.eigenproblem = {maxwell_kernel<2>(false), n};
    return problem;
  }

  std::unique_ptr<dealii::Triangulation<2>>
  spread()
  {
    return std::make_unique<dealii::parallel::distributed::Triangulation<2>>(
      MPI_COMM_WORLD);
  }

  double
  worst_ratio(const std::vector<double> &found,
              const std::vector<double> &exact)
  {
    return (as_column(found).array() / as_column(exact).array() - 1)
      .abs()
      .maxCoeff<Eigen::PropagateNaN>();
  }

  /** Its cells crowd towards the inner corner. */
  void
  check_l_shape(const std::string         &name,
                Problem<2>                 problem,
                const std::vector<double> &published,
                const double               bound)
  {
    problem.mapping_degree = 1;
    problem.shape_map      = std::make_shared<FunctionMap<2>>(
      [](const Point<2> &x, const Parameter &) {
        return Point<2>(x[0] * (x[0] * x[0] - 1), x[1] * (x[1] * x[1] - 1));
      });
    double error = 0;
    for (const unsigned int level : {1, 2, 3})
      {
        const Meshed<2> meshed(problem, spread(), [&](auto &mesh) {
          dealii::GridGenerator::hyper_L(mesh, -1, 1);
          mesh.refine_global(level);
        });
        error = worst_ratio(meshed.full->outputs({}, meshed.full->solve({})),
                            published);
        std::cout << concat(meshed.full->discretization().dof_handler.n_dofs(),
                            " unknowns: ",
                            std::scientific,
                            std::setprecision(1),
                            error)
                  << std::endl;
      }
    check_below(name, error, bound);
  }

  /** The rectangle of this width and height 1. Its eigenvalues cross, and some
   * enter from above. */
  void
  check_rectangle(const std::string &name,
                  Problem<2>         problem,
                  const unsigned int least_index,
                  const double       full_bound)
  {
    const unsigned int n     = problem.eigenproblem.n_eigenvalues;
    const auto         exact = [&](const double width) {
      std::vector<double> values;
      for (unsigned int i = least_index; i < 9; ++i)
        for (unsigned int j = least_index; j < 9; ++j)
          if (i + j > 0)
            values.push_back(PI * PI * (i * i / (width * width) + j * j));
      std::sort(values.begin(), values.end());
      values.resize(n);
      return values;
    };
    // The second parameter moves the inner nodes alone, and so changes the
    // modes' coefficients but no eigenvalue.
    problem.parameters =
      ParameterBox({{"width", 0.6, 1.8}, {"swirl", -0.08, 0.08}});
    problem.shape_map = std::make_shared<FunctionMap<2>>(
      [](const Point<2> &x, const Parameter &mu) {
        const double bump = mu[1] * std::sin(PI * x[0]) * std::sin(PI * x[1]);
        return Point<2>(mu[0] * (x[0] + bump) - x[0], bump);
      });
    const Meshed<2> meshed(problem, spread(), [](auto &mesh) {
      dealii::GridGenerator::subdivided_hyper_cube(mesh, 8);
    });
    FullModel<2>   &full    = *meshed.full;
    const auto      in_full = [&](const Parameter &mu) {
      return full.outputs(mu, full.solve(mu));
    };
    check_below(name + ", where two coincide",
                worst_ratio(in_full({1, 0}), exact(1)),
                full_bound);

    TrainingOptions options;
    options.tolerance = 1e-3;
    options.log       = nullptr;
    train(full, options).save("model.h5");
    const auto model = ReducedModel<2>::load("model.h5", full);
    check("reaches its tolerance", model.info().greedy.stop == "tolerance");

    Worst        error;
    unsigned int n_covered = 0, n_ok = 0;
    auto parameters = sample(problem.parameters, Sampling::random, 19, 77);
    parameters.push_back({1, 0});
    for (const Parameter &mu : parameters)
      {
        const QueryResult result = model.solve(mu);
        const auto        truth  = in_full(mu);
        error(worst_ratio(result.outputs, truth));
        n_ok += result.status == Status::ok ? 1 : 0;
        n_covered +=
          ((as_column(result.outputs) - as_column(truth)).cwiseAbs().array() <=
           as_column(result.output_bounds).array())
              .all() ?
            1 :
            0;
      }
    check_below("reduced", error.value, 1e-3);
    check("all are ok, and most within their bounds",
          n_ok == 20 && n_covered >= 17,
          concat(n_ok, ' ', n_covered));

    // Each of these eigenvalues is a / width^2 + b.
    const Parameter mu{1.3, 0.02};
    QueryOptions    with_gradients;
    with_gradients.with_gradients = true;
    const QueryResult result =
      ReducedModel<2>::Workspace(model, with_gradients).solve(mu);
    const auto gradients = full.gradients(mu, full.solve(mu));
    Worst      of_full, of_reduced;
    for (unsigned int i = 0; i < n; ++i)
      {
        const double slope =
          (in_full({1.3001, 0.02})[i] - in_full({1.2999, 0.02})[i]) / 2e-4;
        of_full(std::abs(gradients[i][0] - slope) / result.outputs[i]);
        of_reduced(std::abs(result.gradients[i][0] - slope) /
                   result.outputs[i]);
      }
    check_below("full gradients", of_full.value, 1e-6);
    check_below("reduced gradients", of_reduced.value, 3e-3);

    const auto reduced = model.reconstruct_modes(result, full),
               modes   = full.modes(mu);
    const auto &ranks  = full.discretization().space.communicator();
    Worst       misfit;
    for (unsigned int i = 0; i < n; ++i)
      misfit(std::abs(std::abs(ranks.sum(reduced.at(i) * modes[i])) /
                        ranks.sum(modes[i].norm_sqr()) -
                      1));
    check_below("modes", misfit.value, 1e-2);
  }

  void
  check_refusals()
  {
    const auto solve = [](const Problem<2> &problem) {
      Meshed<2>(problem, Cells::cubes, 4).full->solve({});
    };
    Problem<2> problem = membrane(1, 20);
    check_throws("free unknowns", [&] { solve(problem); });
    problem                   = membrane(2, 1);
    problem.eigenproblem.mass = make_kernel(Inertia<2, 1>{{}, {-1}});
    check_throws("mass matrix is not positive", [&] { solve(problem); });
    problem        = membrane(2, 1);
    problem.kernel = make_linear_kernel<2>(
      [](const dealii::FEValues<2> &fe, auto &matrix, auto &) {
        for (const unsigned int q : fe.quadrature_point_indices())
          for (const unsigned int i : fe.dof_indices())
            for (const unsigned int j : fe.dof_indices())
              matrix(i, j) +=
                (fe.shape_grad(i, q) * fe.shape_grad(j, q) -
                 30 * fe.shape_value(i, q) * fe.shape_value(j, q)) *
                fe.JxW(q);
      });
    check_throws("negative eigenvalues", [&] { solve(problem); });
  }
} // namespace

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) > 0)
    std::cout.setstate(std::ios::badbit);

  check_l_shape("the L-shape, Laplace",
                membrane(3, 3),
                {9.6397238440, 15.1972519265, 2 * PI * PI},
                1e-3);
  check_l_shape("the L-shape, Maxwell",
                cavity(2, 5),
                {1.47562182408, 3.53403136678, PI * PI, PI * PI, 11.3894793979},
                1e-3);
  check_rectangle("a membrane", membrane(2, 3), 1, 1e-3);
  check_rectangle("a cavity", cavity(1, 3), 0, 1e-3);

  Problem<2> free = membrane(2, 3);
  free.dirichlet.clear();
  const Meshed<2> meshed(free, Cells::hanging, 6);
  check_below("a free membrane, without its zero",
              worst_ratio(meshed.full->outputs({}, meshed.full->solve({})),
                          {PI * PI, PI * PI, 2 * PI * PI}),
              1e-3);
  check_refusals();
}
