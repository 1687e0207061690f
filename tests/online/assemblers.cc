// SPDX-License-Identifier: LGPL-2.1-or-later

// FEValues is the oracle. With all cells at weight 1, the reduced triangulation
// gives the projected full-order residual and Jacobian. Cells in the lanes of a
// register agree with it: on the full mesh, on a sample with any weights, and
// for every instruction set. So do points in the lanes, with the plain sum over
// the same points and weights.

#include "model/assembly/mesh_assembler.h"
#include "offline/quadrature/full_quadrature.h"
#include "online/assembly/tabulation.h"

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

#include "problems.h"

using namespace tests;

namespace
{
  /** Nonlinear and unsymmetric, and uses all that a point offers. */
  struct Everything : PointwisePhysics<2, 2>
  {
    static constexpr bool         uses_hessians = true;
    static constexpr unsigned int n_outputs     = 2;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      terms.source(0) =
        u.value(1) * u.gradient(0, 1) + point.position[0] * point.mu[1];
      terms.source(1) =
        select(u.value(0) > 0., u.value(0) * u.value(0), -u.value(1));
      for (unsigned int d = 0; d < 2; ++d)
        {
          terms.flux(0, d) = (1. + point.material_id) * u.gradient(0, d) +
                             point.cell_size * u.hessian(1, d, 0);
          terms.flux(1, d) = u.gradient(1, d) +
                             point.cell_size * u.value(0) * u.hessian(0, 1, d);
        }
    }

    template <typename Point, typename State, typename Terms>
    void
    boundary_residual(const Point &point, const State &u, Terms &terms) const
    {
      terms.source(0) = u.value(0) * u.value(1) * (1. + point.boundary_id) -
                        u.gradient(1) * point.normal / point.cell_size;
      terms.source(1) =
        point.position[0] * u.hessian(0, 0, 1) + point.material_id;
      terms.vector_flux(0) = outer_product(u.vector(0), point.normal);
    }

    template <typename Point, typename State, typename Integrands>
    void
    boundary_outputs(const Point &point,
                     const State &u,
                     Integrands  &integrands) const
    {
      integrands[1] = u.gradient(0) * point.normal;
    }

    bool
    acts_on_boundary(const unsigned int boundary_id) const
    {
      return boundary_id != 2;
    }

    std::vector<std::string>
    output_names() const
    {
      return {"a", "b"};
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point &point, const State &u, Integrands &integrands) const
    {
      integrands = {u.value(0) * point.position[1], u.hessian(1, 0, 1)};
    }
  };

  /** Adds a Robin term, to see that faces and their ids reach the kernel. */
  class RobinKernel : public PoissonKernel<2>
  {
  public:
    dealii::UpdateFlags
    face_update_flags() const override
    {
      return dealii::update_values | dealii::update_JxW_values;
    }

    void
    assemble(const CellView<2>          &cell,
             dealii::FullMatrix<double> &matrix,
             dealii::Vector<double>     &rhs) const override
    {
      PoissonKernel<2>::assemble(cell, matrix, rhs);
      for (unsigned int f = 0; f < cell.n_faces(); ++f)
        if (cell.at_boundary(f))
          {
            const auto &values = cell.face_values(f);
            for (const unsigned int q : values.quadrature_point_indices())
              for (const unsigned int i : values.dof_indices())
                matrix(i, i) += (1 + cell.id().get_coarse_cell_id()) *
                                values.shape_value(i, q) * values.JxW(q);
          }
    }
  };

  struct Integrals
  {
    Integrals(ReducedAssembler &assembler,
              const CellSample &sample,
              const Shape      &shape,
              const Column     &c,
              const Index       n_modes,
              const Index       n_outputs)
      : residual(sample.test.cols())
      , jacobian(residual.size(), n_modes)
      , outputs(n_outputs)
    {
      require(!assembler.move(shape), "inverted");
      assembler.assemble(c, residual, &jacobian);
      assembler.outputs(c, outputs);
    }

    Column residual;
    Matrix jacobian;
    Column outputs;
  };

  /** NodeSet::terms that give the shape at @p mu for the coefficient 0.5. */
  template <int dim>
  Matrix
  one_term(const MovingNodes<dim> &nodes, const Parameter &mu)
  {
    std::vector<Point<dim>> moved;
    nodes.move(mu, moved);
    Matrix terms(dim * moved.size(), 2);
    terms.col(0) =
      Eigen::Map<const Column>(coordinates_of(nodes.at_rest()), terms.rows());
    terms.col(1) =
      2 * (Eigen::Map<const Column>(coordinates_of(moved), terms.rows()) -
           terms.col(0));
    return terms;
  }

  /** For a sample of whole @p cells, whose integrals are @p of_cells. */
  template <int dim>
  void
  test_points(const BoundSample<dim> &cells,
              const Integrals        &of_cells,
              const Parameter        &mu,
              const Column           &c)
  {
    const Index n_modes  = of_cells.jacobian.cols();
    CellSample  points   = cells.sample;
    points.point_weights = all_points(cells.problem, points) *
                           as_column(points.weights).asDiagonal();
    points.nodes.terms = one_term(*cells.nodes, mu);
    std::fill(points.weights.begin(), points.weights.end(), 1.);
    const BoundSample<dim> bound(cells.problem, points);

    Worst      error;
    const auto compare = [&](ReducedAssembler &assembler,
                             const Shape      &shape,
                             const Integrals  &expected) {
      const Integrals found(
        assembler, points, shape, c, n_modes, expected.outputs.size());
      error(relative_error(found.residual, expected.residual));
      error(relative_error(found.jacobian, expected.jacobian));
      error(relative_error(found.outputs, expected.outputs));
    };
    compare(*make_assembler(bound, n_modes), mu, of_cells);
    check_below(
      "all points of some cells against those cells", error.value, 1e-11);

    for (double &weight : points.point_weights.reshaped())
      weight *= std::max(random_number(), 0.);
    const Integrals plain(*make_fe_values_assembler(bound, n_modes),
                          points,
                          mu,
                          c,
                          n_modes,
                          of_cells.outputs.size());
    const Column    terms = Eigen::Vector2d(1, 0.5),
                 others   = Eigen::Vector2d(1, -0.1);
    error                 = {};
    for (const auto set : instruction_sets())
      {
        const auto tuned =
          make_assembler(bound, n_modes, {AssemblyPath::tuned, set});
        compare(*tuned, mu, plain);
        require(!tuned->move({mu, &others}), "inverted");
        compare(*tuned, {mu, &terms}, plain);
      }
    check_below(
      "points, by nodes and by terms, against a plain sum", error.value, 1e-11);

    const auto shares = make_point_shares(tabulate_points(bound, 0));
    require(!shares->move(mu), "inverted");
    error = {};
    error(relative_error(shares->residual_shares(c).rowwise().sum(),
                         plain.residual));
    error(
      relative_error(shares->output_shares(c).rowwise().sum(), plain.outputs));
    check_below("the points' shares against that sum", error.value, 1e-11);
  }

  /** All that a MeshAssembler gives. */
  template <int dim>
  std::vector<Matrix>
  integrals_of(const MeshAssembler<dim> &assembler,
               SparseSystem             &matrix,
               const Matrix             &basis,
               const Matrix             &tests,
               const Column             &c)
  {
    const Matrix residual = assembler.assemble(basis * c, &matrix);
    const Column u        = assembler.on_cells(basis * c);
    return {residual,
            matrix.multiply(basis),
            assembler.local_residuals(u).cells,
            assembler.cell_outputs(u),
            assembler.project(
              u, assembler.on_cells(tests), assembler.on_cells(basis))};
  }

  template <int dim>
  void
  test(const std::string  &name,
       const Problem<dim> &problem,
       const Cells         cells,
       const Index         n_modes,
       const Index         n_tests)
  {
    std::cout << name << '\n';
    Meshed<dim> meshed(
      problem, std::make_unique<dealii::Triangulation<dim>>(), [&](auto &mesh) {
        fill_unit_cube(mesh, cells, dim == 1 ? 19 : 5 - dim);
        for (const auto &cell : mesh.active_cell_iterators())
          {
            cell->set_material_id(cell->active_cell_index() % 3);
            for (const unsigned int f : cell->face_indices())
              if (cell->at_boundary(f) && cell->active_cell_index() > 0)
                cell->face(f)->set_boundary_id((cell->active_cell_index() + f) %
                                               4);
          }
      });
    auto           &full = meshed.full->discretization();
    const Parameter mu{0.12, 1.3};
    const Matrix    basis = random_matrix(full.space.n_owned(), n_modes + 3);
    const Matrix    tests = n_tests > 0 ? random_matrix(basis.rows(), n_tests) :
                                          basis.leftCols(n_modes);
    const Column    c     = random_matrix(basis.cols(), 1);
    const auto      n_outputs = Index(problem.kernel->output_names().size());

    full.move(mu);
    const auto   matrix   = full.make_system(false, false);
    const Column residual = full.assembler().assemble(basis * c, matrix.get());
    const Column step     = 1e-6 * basis.col(0);
    const Column difference = full.assembler().assemble(basis * c + step) -
                              full.assembler().assemble(basis * c - step);
    check_below("Jacobian against differences",
                relative_error(difference / 2, matrix->multiply(step)),
                1e-7);

    const CellSample all = all_cells(full, basis, tests);
    const Integrals  whole(
      *make_fe_values_assembler(BoundSample<dim>(full.problem, all), n_modes),
      all,
      mu,
      c,
      n_modes,
      n_outputs);
    Worst error;
    error(relative_error(whole.residual, tests.transpose() * residual));
    error(relative_error(whole.jacobian,
                         tests.transpose() *
                           matrix->multiply(basis.leftCols(n_modes))));
    error(
      (whole.outputs - as_column(full.assembler().outputs(basis * c))).norm() /
      (1 + whole.outputs.norm()));
    FullQuadrature<dim> projected(full, basis, tests, n_modes);
    projected.move(mu);
    error(relative_error(projected.jacobian(c), whole.jacobian));
    check_below("all cells against the full mesh", error.value, 1e-12);

    Column weights = random_matrix(all.n_cells(), 1);
    weights(Eigen::seq(0, Eigen::last, 3)).setZero();
    const CellSample       some = all.select(weights, all.test);
    const BoundSample<dim> bound(full.problem, some);
    const Integrals        sampled(*make_fe_values_assembler(bound, n_modes),
                            some,
                            mu,
                            c,
                            n_modes,
                            n_outputs);
    check_below("sampled against masked cells",
                relative_error(sampled.residual,
                               all.test.transpose() *
                                 Matrix(projected.local_residuals(c).cells *
                                        weights.asDiagonal())
                                   .reshaped()),
                1e-12);
    if (!has_tuned_path(problem))
      return check_throws("needs pointwise physics", [&] {
        make_assembler(bound, 1, {AssemblyPath::tuned});
      });

    error = {};
    for (const auto set : instruction_sets())
      {
        const Integrals tuned(*make_cell_assembler(bound, n_modes, set),
                              some,
                              mu,
                              c,
                              n_modes,
                              n_outputs);
        error(relative_error(tuned.residual, sampled.residual));
        error(relative_error(tuned.jacobian, sampled.jacobian));

        error(relative_error(tuned.outputs, sampled.outputs));
      }
    check_below("tuned against FEValues", error.value, 1e-11);
    test_points(bound, sampled, mu, c);

    error                   = {};
    const auto on_full_mesh = [&](const std::optional<InstructionSet> set) {
      return integrals_of(MeshAssembler<dim>(full, *problem.kernel, set),
                          *matrix,
                          basis,
                          tests,
                          c);
    };
    const auto expected = on_full_mesh(std::nullopt);
    for (const auto set : instruction_sets())
      {
        const auto found = on_full_mesh(set);
        for (std::size_t i = 0; i < found.size(); ++i)
          error(relative_error(found[i], expected[i]));
      }
    check_below("the full mesh in lanes against FEValues", error.value, 1e-11);
  }

  struct Graded
  {
    template <typename Point>
    auto
    operator()(const Point &point) const
    {
      return 1. + point.position.back() * point.cell_size;
    }
  };

  /** Its cells couple gradients only, and its boundary does not. */
  template <int dim>
  struct CooledDiffusion : Diffusion<dim, Graded, Constant>
  {
    template <typename Point, typename State, typename Terms>
    void
    boundary_residual(const Point &point, const State &u, Terms &terms) const
    {
      terms.source(0) =
        (2. + point.normal[0]) * (u.value(0) - point.position[0]);
    }
  };

  template <int dim>
  std::shared_ptr<const CellKernel<dim>>
  graded_diffusion()
  {
    return make_kernel(
      CooledDiffusion<dim>{diffusion<dim>(Graded(), Constant{2})});
  }
} // namespace

int
main()
{
  test("1D", bent_problem(graded_diffusion<1>(), 3), Cells::cubes, 1, 0);
  test("2D, Galerkin",
       bent_problem(graded_diffusion<2>(), 3),
       Cells::hanging,
       12,
       0);
  test("3D, more tests than modes",
       bent_problem(graded_diffusion<3>(), 2),
       Cells::hanging,
       5,
       9);
  test("tetrahedra",
       bent_problem(graded_diffusion<3>(), 2, Cells::simplices),
       Cells::simplices,
       6,
       0);
  test("triangles of the highest degree",
       bent_problem(
         graded_diffusion<2>(), highest_simplex_degree, Cells::simplices),
       Cells::simplices,
       6,
       0);
  test("faces",
       bent_problem<2>(std::make_shared<RobinKernel>(), 2),
       Cells::hanging,
       4,
       0);

  const auto kernel    = make_kernel(Everything());
  auto       triangles = bent_problem(kernel, 2, Cells::simplices);
  triangles.element =
    std::make_shared<dealii::FESystem<2>>(dealii::FE_SimplexP<2>(2), 2);
  test("a nonlinear system on triangles", triangles, Cells::simplices, 7, 14);
  auto mixed    = bent_problem(kernel, 3);
  mixed.element = std::make_shared<dealii::FESystem<2>>(
    dealii::FE_Q<2>(3), 1, dealii::FE_Q<2>(2), 1);
  mixed.mapping_degree = 2;
  test("two degrees, subparametric", mixed, Cells::hanging, 6, 0);
}
