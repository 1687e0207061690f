// SPDX-License-Identifier: LGPL-2.1-or-later

// Raviart-Thomas, Nedelec and DGP elements, on meshes whose cells are turned
// against each other.

#include "offline/reductor.h"

#include <deal.II/fe/fe_bdm.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_raviart_thomas.h>

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  /** A ball has cells of every orientation. */
  template <int dim>
  Meshed<dim>
  on_ball(const Problem<dim> &problem, const unsigned int refinements)
  {
    return {problem, std::make_unique<Triangulation<dim>>(), [&](auto &mesh) {
              GridGenerator::hyper_ball(mesh);
              mesh.reset_all_manifolds();
              mesh.set_all_manifold_ids(numbers::flat_manifold_id);
              mesh.refine_global(refinements);
            }};
  }

  /** It has no divergence and no curl, so it solves both problems below. */
  template <int dim>
  Tensor<1, dim>
  exact_field(const Point<dim> &x)
  {
    Tensor<1, dim> field;
    field[0] = std::exp(x[0]) * std::cos(x[1]);
    field[1] = -std::exp(x[0]) * std::sin(x[1]);
    field[dim - 1] += 0.5;
    return field;
  }

  template <int dim>
  Problem<dim>
  on_bent_ball(const FiniteElement<dim> &element)
  {
    Problem<dim> problem;
    problem.parameters =
      ParameterBox({{"stretch", 0, 0.3}, {"shear", -0.15, 0.15}});
    problem.shape_map = std::make_shared<FunctionMap<dim>>(
      [](const Point<dim> &x, const Parameter &mu) {
        Tensor<1, dim> shift;
        shift[0] = mu[0] * x[0] + mu[1] * x[1];
        shift[dim - 1] += mu[1] * std::sin(2 * x[0]);
        return shift;
      });
    problem.element = element.clone();
    ComponentMask of_vector(element.n_components(), false);
    for (unsigned int d = 0; d < dim; ++d)
      of_vector.set(d, true);
    problem.dirichlet = {
      {0,
       [](const Point<dim> &x, const Parameter &, const unsigned int d) {
         return exact_field(x)[d];
       },
       of_vector}};
    return problem;
  }

  /** curl curl u + u = f. */
  template <int dim>
  Problem<dim>
  eddy_currents(const unsigned int order)
  {
    Problem<dim> problem = on_bent_ball(FE_Nedelec<dim>(order));
    problem.kernel       = make_linear_kernel<dim>(
      [](const FEValues<dim> &fe, auto &matrix, auto &rhs) {
        const auto &u = fe[FEValuesExtractors::Vector(0)];
        for (const unsigned int q : fe.quadrature_point_indices())
          for (const unsigned int i : fe.dof_indices())
            {
              for (const unsigned int j : fe.dof_indices())
                matrix(i, j) += (u.curl(i, q) * u.curl(j, q) +
                                 u.value(i, q) * u.value(j, q)) *
                                fe.JxW(q);
              rhs[i] +=
                exact_field(fe.quadrature_point(q)) * u.value(i, q) * fe.JxW(q);
            }
      });
    return problem;
  }

  /** u + grad p = 0 and div u = 0. The flux is given all round, so p floats. */
  template <int dim>
  Problem<dim>
  darcy(const unsigned int order)
  {
    Problem<dim> problem = on_bent_ball(
      FESystem<dim>(FE_RaviartThomas<dim>(order), 1, FE_DGQ<dim>(order), 1));
    problem.kernel = make_linear_kernel<dim>(
      [](const FEValues<dim> &fe, auto &matrix, auto &) {
        const auto &u = fe[FEValuesExtractors::Vector(0)];
        const auto &p = fe[FEValuesExtractors::Scalar(dim)];
        for (const unsigned int q : fe.quadrature_point_indices())
          for (const unsigned int i : fe.dof_indices())
            for (const unsigned int j : fe.dof_indices())
              matrix(i, j) += (u.value(i, q) * u.value(j, q) -
                               u.divergence(i, q) * p.value(j, q) -
                               p.value(i, q) * u.divergence(j, q)) *
                              fe.JxW(q);
      });
    return problem;
  }

  /** The root mean square at some probes. */
  template <int dim>
  double
  error_at_probes(const Problem<dim> &problem, const unsigned int refinements)
  {
    constexpr unsigned int n      = 200;
    const auto             meshed = on_ball(problem, refinements);
    const Parameter        mu{0.2, 0.1};
    const Vector<double>   u       = meshed.full->solve(mu);
    double                 squares = 0;
    generator().seed(1);
    for (unsigned int k = 0; k < n; ++k)
      {
        Point<dim> x;
        for (unsigned int d = 0; d < dim; ++d)
          x[d] = 0.45 * random_number();
        const auto values = meshed.full->probe(mu, u, x);
        for (unsigned int d = 0; d < dim; ++d)
          squares += std::pow(values.at(d) - exact_field(x)[d], 2) / n;
      }

    return std::sqrt(squares);
  }

  template <int dim>
  void
  test(const std::string  &name,
       const Problem<dim> &problem,
       const unsigned int  refinements)
  {
    const double order = std::log2(error_at_probes(problem, refinements) /
                                   error_at_probes(problem, refinements + 1));
    check_between(name + ": the order",
                  order,
                  problem.element->degree - 0.3,
                  problem.element->degree + 0.4);

    const auto    meshed = on_ball(problem, refinements);
    Reductor<dim> reductor(*meshed.full, quick_training(5));
    reductor.seal(reductor.reduce({5, 0, reductor.options.quadrature}))
      .save("model.h5");
    const auto model = ReducedModel<dim>::load("model.h5", problem, false);
    double     error = 0, best = 0;
    for (const Parameter &mu : reductor.solve(
           sample(problem.parameters, Sampling::random, 10, 5), ""))
      {
        error += reductor.basis()
                   .field_errors(mu, as_column(model.solve(mu).coefficients))
                   .maxCoeff();
        best += reductor.basis().projection_error(mu, 5);
      }
    check_below("the error over the projection's", error / best, 1.5);
    if (refinements > 0)
      check("few cells",
            model.info().sampled_cells < model.info().cells / 2,
            concat(model.info().sampled_cells));
  }

  /** -Laplace u + u + grad p = 0 and div u = 0. */
  void
  test_stokes()
  {
    Problem<2> problem =
      on_bent_ball(FESystem<2>(FE_Q<2>(2), 2, FE_DGP<2>(1), 1));
    problem.kernel =
      make_linear_kernel<2>([](const FEValues<2> &fe, auto &matrix, auto &) {
        const auto &u = fe[FEValuesExtractors::Vector(0)];
        const auto &p = fe[FEValuesExtractors::Scalar(2)];
        for (const unsigned int q : fe.quadrature_point_indices())
          for (const unsigned int i : fe.dof_indices())
            for (const unsigned int j : fe.dof_indices())
              matrix(i, j) +=
                (scalar_product(u.gradient(i, q), u.gradient(j, q)) +
                 u.value(i, q) * u.value(j, q) -
                 u.divergence(i, q) * p.value(j, q) -
                 p.value(i, q) * u.divergence(j, q)) *
                fe.JxW(q);
      });
    check_between(
      "Q2 with DGP: the order",
      std::log2(error_at_probes(problem, 3) / error_at_probes(problem, 4)),
      2.7,
      3.5);
  }
} // namespace

int
main()
{
  test("Nedelec 0 in 2D", eddy_currents<2>(0), 3);
  test("Nedelec 1 in 2D", eddy_currents<2>(1), 3);
  test("Nedelec 0 in 3D", eddy_currents<3>(0), 2);
  test("Raviart-Thomas 0 in 2D", darcy<2>(0), 3);
  test("Raviart-Thomas 0 in 3D", darcy<3>(0), 2);
  test("Raviart-Thomas 1 in 2D", darcy<2>(1), 3);
  test("Raviart-Thomas 1 in 3D", darcy<3>(1), 0);
  check_throws("FE_Nedelec<3>(1)", [&] { on_ball(eddy_currents<3>(1), 0); });
  test_stokes();

  Problem<2> other = eddy_currents<2>(0);
  other.element    = std::make_shared<FE_BDM<2>>(1);
  check_throws("FE_BDM<2>(1) is not supported", [&] { on_ball(other, 0); });
}
