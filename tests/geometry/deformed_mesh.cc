// SPDX-License-Identifier: LGPL-2.1-or-later

// The deformed mesh has the right volume, no cracks, exact second derivatives,
// and names its inverted cells.

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  /** The sum over the cells of the integral of @p f. */
  template <int dim, typename Integrand>
  double
  integrate(Meshed<dim> &meshed, const Parameter &mu, const Integrand &f)
  {
    const auto   &problem = meshed.full->problem();
    FEValues<dim> values(meshed.full->mapping(mu),
                         *problem.element,
                         problem.quadrature,
                         update_JxW_values | update_gradients |
                           update_hessians);
    double        sum = 0;
    for (const auto &cell : meshed.dof_handler.active_cell_iterators())
      {
        values.reinit(cell);
        for (const unsigned int q : values.quadrature_point_indices())
          sum += f(values, q) * values.JxW(q);
      }
    return sum;
  }

  template <int dim>
  void
  test(const Cells cells)
  {
    // The map keeps the boundary, so only a crack could change the volume.
    auto problem =
      bent_problem<dim>(std::make_shared<PoissonKernel<dim>>(), 2, cells);
    problem.shape_map = std::make_shared<FunctionMap<dim>>(
      [](const Point<dim> &x, const Parameter &mu) {
        double bump = mu[0] * std::exp(x[0]);
        for (unsigned int d = 0; d < dim; ++d)
          bump *= std::sin(numbers::PI * x[d]);
        return Tensor<1, dim>(bump * Point<dim>::unit_vector(0));
      });
    Meshed<dim>     meshed(problem, cells, 3);
    const Parameter mu{0.1, 1};
    check_below(
      "volume",
      std::abs(integrate(meshed, mu, [](const auto &, auto) { return 1.; }) -
               1),
      1e-13);

    // The deformed coordinate x is in the element's space, and is linear.
    const auto &mesh = meshed.full->discretization().mesh;
    check_below(
      "Hessian of x on curved cells",
      integrate(meshed,
                mu,
                [&](const FEValues<dim> &values, const unsigned int q) {
                  Tensor<2, dim> hessian;
                  for (const unsigned int i : values.dof_indices())
                    hessian +=
                      mesh.node(values.get_cell()->active_cell_index(), i)[0] *
                      values.shape_hessian(i, q);
                  return hessian.norm();
                }),
      1e-11);

    Worst miss;
    for (unsigned int trial = 0; trial < 30; ++trial)
      {
        Point<dim> x;
        for (unsigned int d = 0; d < dim; ++d)
          x[d] = 0.5 + 0.5 * random_number();
        const auto [cell, xi] = mesh.locate(x).value();
        miss(mesh.mapping()
               .transform_unit_to_real_cell(mesh.cells()[cell], xi)
               .distance(x));
      }
    check_below("located points", miss.value, 1e-12);
    check("a point outside", !mesh.locate(-0.05 * Point<dim>::unit_vector(0)));
  }
} // namespace

int
main()
{
  test<1>(Cells::cubes);
  test<2>(Cells::hanging);
  test<2>(Cells::simplices);
  test<3>(Cells::hanging);

  // On cells of width 1/4, only the last one folds: x moves by -mu (x - 3/4)^2.
  auto problem      = bent_problem<1>(std::make_shared<PoissonKernel<1>>(), 2);
  problem.shape_map = std::make_shared<FunctionMap<1>>(
    [](const Point<1> &x, const Parameter &mu) {
      return Point<1>(-mu[0] * std::pow(std::max(x[0] - 0.75, 0.), 2));
    });
  Meshed<1> line(problem, Cells::cubes, 4);
  check("just valid", line.full->solve({1.99, 1}).size() == 9);
  check_throws<InvertedCellError>("Cell 3 is inverted at bend = 2.01, wave = 1 "
                                  "(Jacobian -0.00125 near x = 0.874375)",
                                  [&] {
                                    line.full->solve({2.01, 1});
                                  });
}
