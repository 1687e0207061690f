// SPDX-License-Identifier: LGPL-2.1-or-later

// Cell, boundary and interior face terms are the same on the full mesh and on
// a reduced triangulation, and a residual alone gets its exact Jacobian.

#include <dtm/model/residual_kernel.h>

#include "model/assembly/mesh_assembler.h"
#include "offline/quadrature/full_quadrature.h"

#include <deal.II/fe/fe_dgq.h>

#include "dg/interior_penalty.h"
#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  template <int dim>
  Problem<dim>
  discontinuous(const std::shared_ptr<const CellKernel<dim>> &kernel,
                const Cells                                   cells)
  {
    auto problem = bent_problem(kernel, 2, cells);
    problem.dirichlet.clear();
    if (dim > 1 && cells == Cells::simplices)
      problem.element = std::make_shared<FE_SimplexDGP<dim>>(2);
    else
      problem.element = std::make_shared<FE_DGQ<dim>>(2);
    return problem;
  }

  /** Nonlinear on cells, and on the two sides of a face in different ways. */
  struct Nonlinear : ResidualKernel<2, Nonlinear>
  {
    template <typename Number>
    static Number
    value(const FEValuesBase<2> &values, const Number *u, const unsigned int q)
    {
      Number sum = 0;
      for (const unsigned int i : values.dof_indices())
        sum += u[i] * values.shape_value(i, q);
      return sum;
    }

    template <typename Number>
    void
    cell_residual(const CellView<2>         &cell,
                  const std::vector<Number> &u,
                  std::vector<Number>       &r) const
    {
      const auto &values = cell.fe_values();
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          r[i] += std::exp(value(values, u.data(), q)) *
                  values.shape_value(i, q) * values.JxW(q);
    }

    template <typename Number>
    void
    face_residual(const FaceView<2>         &face,
                  const std::vector<Number> &u,
                  std::vector<Number>       &r) const
    {
      const unsigned int n = u.size() / 2;
      for (unsigned int q = 0; q < face.n_quadrature_points(); ++q)
        for (unsigned int i = 0; i < 2 * n; ++i)
          r[i] += std::sin(value(face.fe_values(0), &u[0], q) -
                           2 * value(face.fe_values(1), &u[n], q)) *
                  face.fe_values(i / n).shape_value(i % n, q) *
                  face.normal_vector(q)[0] * face.JxW(q);
    }

    UpdateFlags
    interior_face_update_flags() const override
    {
      return update_values;
    }
  };

  template <int dim>
  void
  compare_assemblies(FullModel<dim> &full)
  {
    auto           &discretization = full.discretization();
    const Parameter mu{0.1, 1.5};
    const Matrix basis = 0.3 * random_matrix(discretization.space.n_owned(), 3);
    const Matrix test  = random_matrix(basis.rows(), 4);
    const Column c     = random_matrix(3, 1);

    discretization.move(mu);
    const auto   jacobian = discretization.make_system(false, false);
    const Column exact =
      discretization.assembler().assemble(basis * c, jacobian.get());
    check_below(
      "Jacobian against differences",
      relative_error(
        jacobian->multiply(basis.col(0)),
        (discretization.assembler().assemble(basis * c + 1e-5 * basis.col(0)) -
         discretization.assembler().assemble(basis * c - 1e-5 * basis.col(0))) /
          2e-5),
      1e-8);

    FullQuadrature<dim> all(discretization, basis, test, 3);
    all.move(mu);
    const Matrix shares   = all.shares(all.sample.test, all.local_residuals(c));
    const auto   assemble = [&](const CellSample &rule) {
      const auto assembler =
        make_assembler(BoundSample<dim>(full.problem(), rule), 3);
      Column residual(4);
      if (!assembler->move(mu))
        assembler->assemble(c, residual, nullptr);
      return residual;
    };
    Worst worst;
    worst(relative_error(assemble(all.sample), test.transpose() * exact));
    worst(relative_error(all.jacobian(c),
                         test.transpose() * jacobian->multiply(basis)));
    worst(relative_error(all.sum(all.local_residuals(c)), exact));
    worst(relative_error(shares.rowwise().sum(), test.transpose() * exact));
    check_below("all weights 1 against the full residual", worst.value, 1e-12);

    const Column weights = 3 * Column::Unit(shares.cols(), 0) +
                           0.5 * Column::Unit(shares.cols(), shares.cols() - 1);
    check_below("two cells and their neighbours",
                relative_error(assemble(all.rule(weights, all.sample.test)),
                               shares * weights),
                1e-12);
  }

  template <int dim>
  void
  test(const std::string                               &name,
       const Cells                                      cells,
       const std::function<void(Triangulation<dim> &)> &fill)
  {
    std::cout << name << '\n';
    // A linear function lies in the space on any curved cell. The flux jumps
    // unless the two sides' points, normals and weights all agree.
    const auto exact = [](const Point<dim> &x) {
      return 1 + 2 * x[0] - 0.7 * x[dim - 1];
    };
    auto problem = discontinuous<dim>(
      std::make_shared<dg::InteriorPenalty<dim>>(4, 0., exact), cells);
    if (cells != Cells::simplices)
      problem.quadrature = QGauss<dim>(4);
    if constexpr (dim == 3)
      if (cells != Cells::simplices)
        problem.face_quadrature = QGauss<2>(4);
    Meshed<dim> meshed(problem, std::make_unique<Triangulation<dim>>(), fill);

    const Parameter         mu{0.1, 1.5};
    const Vector<double>    u = meshed.full->solve(mu);
    std::vector<Point<dim>> nodes(u.size());
    DoFTools::map_dofs_to_support_points(
      meshed.full->mapping(mu), meshed.dof_handler, nodes);
    Worst worst;
    for (unsigned int i = 0; i < u.size(); ++i)
      worst(std::abs(u[i] - exact(nodes[i])));
    check_below("a linear solution", worst.value, 1e-10);
    compare_assemblies(*meshed.full);
  }

  template <int dim>
  void
  test(const std::string &name, const Cells cells, const unsigned int n)
  {
    test<dim>(name, cells, [=](auto &mesh) { fill_unit_cube(mesh, cells, n); });
  }
} // namespace

int
main()
{
  test<1>("1D", Cells::hanging, 4);
  test<2>("2D, hanging nodes", Cells::hanging, 3);
  test<2>("triangles", Cells::simplices, 2);
  test<3>("3D, hanging nodes", Cells::hanging, 2);
  test<3>("tetrahedra", Cells::simplices, 1);
  test<3>(
    "a turned and flipped face that hangs", Cells::hanging, [](auto &mesh) {
      GridGenerator::non_standard_orientation_mesh(
        mesh, false, true, true, false);
      mesh.begin_active()->set_refine_flag();
      mesh.execute_coarsening_and_refinement();
    });

  std::cout << "Sacado\n";
  compare_assemblies(
    *Meshed<2>(discontinuous<2>(std::make_shared<Nonlinear>(), Cells::hanging),
               Cells::hanging,
               3)
       .full);

  std::cout << "a trained model\n";
  const auto problem =
    discontinuous<2>(std::make_shared<dg::InteriorPenalty<2>>(
                       2, 1., [](const Point<2> &x) { return x[0]; }),
                     Cells::hanging);
  Meshed<2> meshed(problem, Cells::hanging, 6);
  train(*meshed.full, quick_training(4)).save("model.h5");
  const auto model = ReducedModel<2>::load("model.h5", problem);
  check("it keeps neighbours",
        model.info().neighbor_cells > 0 && model.info().sampled_cells < 30);
  check_below("error",
              relative_error(as_column(model.reconstruct(model.solve({0.08, 1}),
                                                         *meshed.full)),
                             as_column(meshed.full->solve({0.08, 1}))),
              1e-5);
}
