// SPDX-License-Identifier: LGPL-2.1-or-later

// Manufactured solutions converge at the element's order on the bent domain.

#include <deal.II/numerics/vector_tools.h>

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  /** -Laplace u + u^3 = f, for u = sin(2 x_0 + x_last). */
  template <int dim>
  struct CubicReaction : PointwisePhysics<dim, 1>
  {
    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      const auto exact = sin(2. * point.position[0] + point.position[dim - 1]);
      terms.source(0) =
        u.value(0) * u.value(0) * u.value(0) - (5. + exact * exact) * exact;
      for (unsigned int d = 0; d < dim; ++d)
        terms.flux(0, d) = u.gradient(0, d);
    }
  };

  template <int dim>
  double
  exact(const Point<dim> &x)
  {
    return std::sin(2 * x[0] + x[dim - 1]);
  }

  template <int dim>
  std::shared_ptr<const CellKernel<dim>>
  poisson()
  {
    return make_kernel(diffusion<dim>(Constant{2}, [](const auto &point) {
      return (dim == 1 ? 18. : 10.) *
             sin(2. * point.position[0] + point.position[dim - 1]);
    }));
  }

  template <int dim>
  void
  test(const std::string      &name,
       Problem<dim>            problem,
       const Cells             cells,
       const unsigned int      n,
       const dtm::LinearSolver solver = dtm::LinearSolver::direct)
  {
    const auto value  = [](const Point<dim> &x,
                          const Parameter &,
                          unsigned int) { return exact(x); };
    problem.dirichlet = {{0, value}};
    if (dim == 1)
      problem.dirichlet.push_back({1, value});

    const Parameter     mu{0.15, 1};
    std::vector<double> errors;
    for (const unsigned int refinements : {0, 1})
      {
        Meshed<dim>    meshed(problem,
                           std::make_unique<Triangulation<dim>>(),
                           [&](auto &mesh) {
                             fill_unit_cube(mesh, cells, n);
                             mesh.refine_global(refinements);
                           },
                           {nullptr, solver});
        const auto     solution = meshed.full->solve(mu);
        Vector<double> by_cell;
        VectorTools::integrate_difference(
          meshed.full->mapping(mu),
          meshed.dof_handler,
          solution,
          ScalarFunctionFromFunctionObject<dim>(exact<dim>),
          by_cell,
          gauss_rule<dim>(problem.element->reference_cell(),
                          problem.element->degree + 2),
          VectorTools::L2_norm);
        errors.push_back(by_cell.l2_norm());
      }
    const double order = problem.element->degree + 1;
    check_between(
      name, std::log2(errors[0] / errors[1]), order - 0.25, order + 0.5);
  }
} // namespace

int
main()
{
  test("1D Q3", bent_problem(poisson<1>(), 3), Cells::cubes, 6);
  const auto kernel = poisson<2>();
  test("Q3 with hanging nodes", bent_problem(kernel, 3), Cells::hanging, 4);
  auto subparametric           = bent_problem(kernel, 3);
  subparametric.mapping_degree = 1;
  test("Q3 on bilinear cells", subparametric, Cells::hanging, 4);
  test("P2 triangles",
       bent_problem(kernel, 2, Cells::simplices),
       Cells::simplices,
       6);
  test("3D Q2 with multigrid",
       bent_problem(poisson<3>(), 2),
       Cells::hanging,
       3,
       dtm::LinearSolver::multigrid);
  test("a nonlinear residual",
       bent_problem(make_kernel(CubicReaction<2>()), 2),
       Cells::hanging,
       4);
}
