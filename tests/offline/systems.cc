// SPDX-License-Identifier: LGPL-2.1-or-later

// Problems as deal.II programs state them: a closed cavity with Taylor-Hood
// elements, Helmholtz's equation in two real components, and periodic sides.

#include <deal.II/fe/fe_system.h>

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  /** Navier-Stokes without stabilisation. Its outputs are p and |p|. */
  class FlowKernel : public CellKernel<2>
  {
  public:
    explicit FlowKernel(const double viscosity)
      : viscosity(viscosity)
    {
    }

    void
    residual(const CellView<2>    &cell,
             const Vector<double> &u,
             Vector<double>       &residual,
             FullMatrix<double>   *jacobian) const override
    {
      const auto               &values = cell.fe_values();
      std::vector<Tensor<1, 2>> phi(u.size());
      std::vector<Tensor<2, 2>> grad_phi(u.size());
      std::vector<double>       psi(u.size());
      for (const unsigned int q : values.quadrature_point_indices())
        {
          Tensor<1, 2> v;
          Tensor<2, 2> grad_v;
          double       p = 0;
          for (const unsigned int i : values.dof_indices())
            {
              v += u[i] * (phi[i] = values[velocity].value(i, q));
              grad_v += u[i] * (grad_phi[i] = values[velocity].gradient(i, q));
              p += u[i] * (psi[i] = values[pressure].value(i, q));
            }
          for (const unsigned int i : values.dof_indices())
            {
              const auto tested = [&](const Tensor<1, 2> &convection,
                                      const Tensor<2, 2> &gradient,
                                      const double        level) {
                return (convection * phi[i] +
                        viscosity * scalar_product(gradient, grad_phi[i]) -
                        level * trace(grad_phi[i]) - psi[i] * trace(gradient)) *
                       values.JxW(q);
              };
              residual[i] += tested(grad_v * v, grad_v, p);
              if (jacobian != nullptr)
                for (const unsigned int j : values.dof_indices())
                  (*jacobian)(i, j) += tested(
                    grad_phi[j] * v + grad_v * phi[j], grad_phi[j], psi[j]);
            }
        }
    }

    std::vector<std::string>
    output_names() const override
    {
      return {"pressure", "magnitude"};
    }

    void
    outputs(const CellView<2>    &cell,
            const Vector<double> &u,
            std::vector<double>  &shares) const override
    {
      const auto &values = cell.fe_values();
      for (const unsigned int q : values.quadrature_point_indices())
        {
          double p = 0;
          for (const unsigned int i : values.dof_indices())
            p += u[i] * values[pressure].value(i, q);
          shares[0] += p * values.JxW(q);
          shares[1] += std::abs(p) * values.JxW(q);
        }
    }

  private:
    const double                     viscosity;
    const FEValuesExtractors::Vector velocity{0};
    const FEValuesExtractors::Scalar pressure{2};
  };

  /** The unit square, with the sides 0 to 3, and any further constraints. */
  struct Square
  {
    template <typename Constrain>
    Square(const Problem<2>  &problem,
           const unsigned int n,
           const Constrain   &constrain)
    {
      GridGenerator::subdivided_hyper_cube(mesh, n, 0, 1, true);
      dofs.reinit(mesh);
      dofs.distribute_dofs(*problem.element);
      AffineConstraints<double> constraints;
      constrain(dofs, constraints);
      full.emplace(problem, dofs, constraints);
    }

    Square(const Problem<2> &problem, const unsigned int n)
      : Square(problem, n, [](const auto &, auto &) {})
    {
    }

    /** Against full solves at parameters that training has not seen. */
    double
    worst_error(const ReducedModel<2> &model)
    {
      const SolutionNorm<2> norm(full->discretization());
      Worst                 worst;
      for (const auto &mu : sample(model.parameters(), Sampling::random, 8, 5))
        worst(field_error(
          norm, model.reconstruct(model.solve(mu), *full), full->solve(mu)));
      return worst.value;
    }

    Triangulation<2>            mesh;
    DoFHandler<2>               dofs;
    std::optional<FullModel<2>> full;
  };

  /** The bottom bulges by the first parameter, times @p profile of x. */
  Problem<2>
  bulging(double (*profile)(double))
  {
    Problem<2> problem;
    problem.parameters = ParameterBox({{"bulge", 0, 0.2}});
    problem.shape_map  = std::make_shared<FunctionMap<2>>(
      [profile](const Point<2> &x, const Parameter &mu) {
        return Point<2>(0, mu[0] * (1 - x[1]) * profile(x[0]));
      });
    return problem;
  }

  double
  arch(const double x)
  {
    return 4 * x * (1 - x);
  }

  Problem<2>
  cavity(const double reynolds)
  {
    Problem<2> problem = bulging(arch);
    problem.element =
      std::make_shared<FESystem<2>>(FE_Q<2>(2), 2, FE_Q<2>(1), 1);
    problem.kernel = std::make_shared<FlowKernel>(1 / reynolds);
    problem.fields = {{"u", 2}, {"p", 1, Field::Norm::l2}};
    const ComponentMask velocity(std::vector<bool>{true, true, false});
    for (const types::boundary_id wall : {0, 1, 2})
      problem.dirichlet.push_back({wall, {}, velocity});
    problem.dirichlet.push_back(
      {3,
       [](const Point<2> &x, const Parameter &, const unsigned int c) {
         return c == 0 ? arch(x[0]) : 0;
       },
       velocity});
    return problem;
  }

  void
  test_cavity()
  {
    std::cout << "a closed cavity\n";
    Square     closed(cavity(20), 6);
    const auto outputs = closed.full->outputs({0}, closed.full->solve({0}));
    check_below("the mean pressure", std::abs(outputs[0]) / outputs[1], 1e-13);

    auto options                   = quick_training(0);
    options.tolerance              = 1e-3;
    options.n_estimator_parameters = 20;
    const auto model               = train(*closed.full, options);
    check("it reaches the tolerance", model.info().greedy.stop == "tolerance");
    check_below("the error", closed.worst_error(model), 1e-3);

    auto leaking                   = cavity(20);
    leaking.dirichlet.back().value = [](const Point<2> &x,
                                        const Parameter &,
                                        unsigned int) { return arch(x[0]); };
    check_throws<ComputationError>("Balance what flows in and out", [&] {
      Square(leaking, 4).full->solve({0});
    });

    Square     pinned(cavity(250), 12, [](const auto &dofs, auto &constraints) {
      constraints.add_line(dofs.begin_active()->vertex_dof_index(0, 2));
    });
    const auto u = pinned.full->solve({0.1});
    check_between("Newton steps at Re 250 with a pinned pressure",
                  pinned.full->statistics().iterations,
                  3,
                  6);
    Square     floating(cavity(250), 12);
    const auto at_centre = [](Square &square, const Vector<double> &solution) {
      return Column(
        as_column(square.full->probe({0.1}, solution, {0.5, 0.5})).head(2));
    };
    check_below(
      "its velocity against the floating one's",
      relative_error(at_centre(pinned, u),
                     at_centre(floating, floating.full->solve({0.1}))),
      1e-8);
  }

  /** Waves enter on the left, and the other sides absorb them. */
  void
  helmholtz(const CellView<2>  &cell,
            FullMatrix<double> &matrix,
            Vector<double> & /*rhs*/)
  {
    const double k      = cell.parameter()[1];
    const auto  &values = cell.fe_values();
    const auto   part   = [&](const unsigned int i) {
      return values.get_fe().system_to_component_index(i).first;
    };
    for (const unsigned int q : values.quadrature_point_indices())
      {
        const double damping =
          30 * std::pow(std::max(values.quadrature_point(q)[0] - 0.6, 0.), 2);
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            {
              const double mass =
                k * k * values.shape_value(i, q) * values.shape_value(j, q);
              matrix(i, j) +=
                values.JxW(q) *
                (part(i) == part(j) ?
                   values.shape_grad(i, q) * values.shape_grad(j, q) - mass :
                   (part(i) == 0 ? damping : -damping) * mass);
            }
      }
  }

  void
  test_waves()
  {
    std::cout << "waves\n";
    Problem<2> problem = bulging(arch);
    problem.parameters = ParameterBox({{"bulge", 0, 0.03}, {"k", 19.2, 21.2}});
    problem.element    = std::make_shared<FESystem<2>>(FE_Q<2>(2), 2);
    problem.kernel     = make_linear_kernel<2>(helmholtz);
    problem.dirichlet  = {
       {0, [](const Point<2> &x, const Parameter &, const unsigned int c) {
         return c == 0 ? arch(x[1]) : 0;
       }}};
    Square square(problem, 14);

    auto options                   = quick_training(0);
    options.n_estimator_parameters = 20;
    const auto chosen              = train(*square.full, options);
    check("the projection is LSPG",
          chosen.info().test_functions > chosen.info().modes);
    check_below("the error", square.worst_error(chosen), 1e-3);

    options.n_modes    = 12;
    options.projection = Projection::galerkin;
    check_mentions(train(*square.full, options).info().warnings.back(),
                   "the other projection");
  }

  void
  test_periodic_sides()
  {
    std::cout << "periodic sides\n";
    const auto solve = [](double (*profile)(double)) {
      Problem<2> problem = bulging(profile);
      problem.element    = std::make_shared<FE_Q<2>>(2);
      problem.kernel     = make_kernel(diffusion<2>(Constant{1}, Constant{0}));
      const auto height =
        [](const Point<2> &x, const Parameter &, unsigned int) { return x[1]; };
      problem.dirichlet = {{2, height}, {3, height}};
      Square square(problem, 4, [](const auto &dofs, auto &constraints) {
        DoFTools::make_periodicity_constraints(dofs, 0, 1, 0, constraints);
      });
      return square.full->probe({0.2}, square.full->solve({0.2}), {0.9, 0.6})
        .at(0);
    };
    check_below(
      "moved alike, they hold u = y",
      std::abs(solve([](const double x) { return 1 - arch(x); }) - 0.6),
      1e-12);
    check_throws<std::exception>("moves it and its partner differently", [&] {
      solve([](const double x) { return x; });
    });
  }
} // namespace

int
main()
{
  test_cavity();
  test_waves();
  test_periodic_sides();
}
