// SPDX-License-Identifier: LGPL-2.1-or-later

// Physics written with tensors and boundary terms, against exact solutions: on
// simplices up to the highest degree, whose cells see their edges in either
// direction, and on a curved boundary.

#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>

#include <Eigen/LU>

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  constexpr double shear = 80e9, lambda = 120e9, pressure = 3e6;

  /** A pressure on boundary 1. Both outputs are the volume. */
  template <int dim>
  struct PressedSolid : PointwisePhysics<dim, dim>
  {
    static constexpr bool         is_linear              = true;
    static constexpr bool         couples_gradients_only = true;
    static constexpr unsigned int n_outputs              = 2;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point & /*point*/, const State &u, Terms &terms) const
    {
      const auto gradient = u.vector_gradient(0);
      const auto strain   = 0.5 * (gradient + transpose(gradient));
      terms.vector_flux(0) =
        2 * shear * strain + identity_times<dim>(lambda * trace(strain));
    }

    template <typename Point, typename State, typename Terms>
    void
    boundary_residual(const Point &point,
                      const State & /*u*/,
                      Terms &terms) const
    {
      if (point.boundary_id == 1)
        terms.vector_source(0) = pressure * point.normal;
    }

    std::vector<std::string>
    output_names() const
    {
      return {"volume", "outflow"};
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point & /*point*/,
            const State & /*u*/,
            Integrands &integrands) const
    {
      integrands[0] = 1.;
    }

    template <typename Point, typename State, typename Integrands>
    void
    boundary_outputs(const Point &point,
                     const State & /*u*/,
                     Integrands &integrands) const
    {
      integrands[1] = point_tensor(point.position) * point.normal / dim;
    }
  };

  /** Pressed from all sides but the held one, any shape shrinks evenly. */
  void
  test_pressure(const Cells cells)
  {
    constexpr double strain = -pressure / (2 * shear + 3 * lambda);
    auto problem       = bent_problem(make_kernel(PressedSolid<3>()), 2, cells);
    problem.element    = std::make_shared<FESystem<3>>(*problem.element, 3);
    problem.quadrature = cells == Cells::simplices ?
                           Quadrature<3>(QGaussSimplex<3>(4)) :
                           QGauss<3>(4);
    problem.dirichlet  = {
       {0, [](const Point<3> &x, const Parameter &, const unsigned int c) {
         return strain * x[c];
       }}};
    Meshed<3> meshed(
      problem, std::make_unique<Triangulation<3>>(), [&](auto &mesh) {
        fill_unit_cube(mesh, cells, 2);
        for (const auto &face : mesh.active_face_iterators())
          if (face->at_boundary() && face->center()[0] > 1e-9)
            face->set_boundary_id(1);
      });

    const Parameter mu{0.14, 1};
    const auto      u = meshed.full->solve(mu);
    const Point<3>  x(0.7, 0.4, 0.8);
    check_below("the displacement under pressure",
                relative_error(as_column(meshed.full->probe(mu, u, x)),
                               strain * Column::Map(&x[0], 3)),
                1e-10);
    const auto outputs = meshed.full->outputs(mu, u);
    check_below(
      "the divergence theorem", std::abs(outputs[1] / outputs[0] - 1), 1e-13);
  }

  /** A mesh of simplices whose vertices are in no order. */
  template <int dim>
  void
  fill_shuffled(Triangulation<dim> &mesh, const unsigned int n)
  {
    Triangulation<dim> plain;
    fill_unit_cube(plain, Cells::simplices, n);
    std::vector<CellData<dim>> cells;
    for (const auto &cell : plain.active_cell_iterators())
      {
        auto &vertices = cells.emplace_back(dim + 1).vertices;
        for (const unsigned int v : cell->vertex_indices())
          vertices[v] = cell->vertex_index(v);
        // Turning three of them keeps the volume positive.
        const auto first = vertices.begin() + generator()() % (dim - 1);
        std::rotate(first, first + generator()() % 3, first + 3);
      }
    mesh.create_triangulation(plain.get_vertices(), cells, SubCellData());
  }

  /** The highest degree holds a harmonic polynomial of that degree. */
  template <int dim>
  void
  test_polynomial()
  {
    const auto exact = [](const Point<dim> &x) {
      return std::pow(std::complex(x[0] + 0.3, x[dim - 1]),
                      int(highest_simplex_degree))
        .real();
    };
    auto problem   = bent_problem<dim>(std::make_shared<PoissonKernel<dim>>(),
                                     highest_simplex_degree,
                                     Cells::simplices);
    problem.kernel = make_linear_kernel<dim>([](const CellView<dim> &cell,
                                                FullMatrix<double>  &matrix,
                                                Vector<double>      &rhs) {
      PoissonKernel<dim>().assemble(cell, matrix, rhs);
      rhs = 0;
    });
    problem.shape_map = std::make_shared<FunctionMap<dim>>(
      [](const Point<dim> &x, const Parameter &mu) {
        return mu[0] * x[0] * Point<dim>::unit_vector(1);
      });
    problem.dirichlet = {
      {0, [&](const Point<dim> &x, const Parameter &, unsigned int) {
         return exact(x);
       }}};
    Meshed<dim> meshed(problem,
                       std::make_unique<Triangulation<dim>>(),
                       [](auto &mesh) { fill_shuffled(mesh, 3); });

    // The solutions span as many dimensions as the polynomial has terms in mu.
    const auto model =
      train(*meshed.full, quick_training(highest_simplex_degree + 1));
    const Parameter mu{0.11, 1.2};
    const auto      full    = meshed.full->solve(mu);
    const auto      reduced = model.reconstruct(model.solve(mu), *meshed.full);
    Worst           full_error, reduced_error;
    for (unsigned int k = 0; k < 20; ++k)
      {
        Point<dim> x;
        for (unsigned int d = 0; d < dim; ++d)
          x[d] = 0.55 + 0.4 * random_number();
        full_error(std::abs(meshed.full->probe(mu, full, x)[0] - exact(x)));
        reduced_error(
          std::abs(meshed.full->probe(mu, reduced, x)[0] - exact(x)));
      }
    check_below("the full solution", full_error.value, 1e-12);
    check_below("the reduced solution", reduced_error.value, 1e-6);
  }

  /** The nodes of curved edges lie on the manifold, whichever way they run. */
  void
  test_disc()
  {
    const auto error_with = [](const unsigned int n) {
      Problem<2> problem;
      problem.element =
        lagrange_element<2>(ReferenceCells::Triangle, highest_simplex_degree);
      problem.kernel    = std::make_shared<PoissonKernel<2>>();
      problem.dirichlet = {{0}};
      Meshed<2> meshed(
        problem,
        std::make_unique<Triangulation<2>>(),
        [&](Triangulation<2> &mesh) {
          fill_shuffled(mesh, n);
          GridTools::transform(
            [](const Point<2> &x) {
              const double angle = numbers::PI * x[1] * 2 / 3;
              return (1 + x[0]) * Point<2>(std::cos(angle), std::sin(angle));
            },
            mesh);
          for (const auto &face : mesh.active_face_iterators())
            if (face->at_boundary() && std::abs(face->vertex(0).norm() -
                                                face->vertex(1).norm()) < 1e-9)
              face->set_manifold_id(1);
            else if (face->at_boundary())
              face->set_boundary_id(1);
          mesh.set_manifold(1, PolarManifold<2>());
        });

      // -Laplace u = 1 in a sector of a ring, with u = 0 at r = 1 and r = 2.
      const auto u = meshed.full->solve({});
      Worst      error;
      for (unsigned int k = 0; k < 200; ++k)
        {
          const double r     = 1.01 + 0.98 * k / 199,
                       angle = 1 + 0.9 * random_number();
          const Point<2> x(r * std::cos(angle), r * std::sin(angle));
          error(std::abs(meshed.full->probe({}, u, x)[0] -
                         (1 - r * r + 3 * std::log2(r)) / 4));
        }
      return error.value;
    };
    check_between("the order on a ring, less the degree",
                  std::log2(error_with(8) / error_with(16)) -
                    highest_simplex_degree,
                  0.6,
                  1.4);
  }

  /** It has inherited the claim not to read the position. */
  struct ForgetfulDiffusion : Diffusion<1, Constant, Constant>
  {
    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point &point,
            const State & /*u*/,
            Integrands &integrands) const
    {
      integrands[0] = point.position[0];
    }
  };

  struct Radiating : Diffusion<1, Constant, Constant>
  {
    template <typename Point, typename State, typename Terms>
    void
    boundary_residual(const Point & /*point*/,
                      const State &u,
                      Terms       &terms) const
    {
      terms.source(0) =
        radiation * pow(u.value(0), 4) + skew * u.gradient(0, 0);
    }

    double radiation;
    double skew;
  };

  void
  test_false_claims()
  {
    const auto problem = [](const double radiation, const double skew) {
      return bent_problem(
        make_kernel(Radiating{diffusion<1>(), radiation, skew}), 2);
    };
    check_throws("not what its is_linear", [&] {
      Meshed<1>(problem(0.1, 0), Cells::cubes, 5).full->solve({0, 1});
    });
    check_throws("Set its is_symmetric", [&] {
      train(*Meshed<1>(problem(0, 0.1), Cells::cubes, 5).full,
            quick_training(2));
    });
  }

  void
  test_tensors()
  {
    const Matrix entries = random_matrix(3, 3);
    const auto   a       = point_tensor<3>([&](const unsigned int i) {
      return point_tensor<3>(
        [&](const unsigned int j) { return entries(i, j); });
    });
    check_below(
      "the inverse, the determinant and the symmetric part",
      std::sqrt((a * invert(a) - identity_times<3>(1.)).norm_square()) +
        std::abs(determinant(a) - entries.determinant()) +
        std::abs(symmetrize(a)[2][0] - (entries(2, 0) + entries(0, 2)) / 2),
      1e-14);
  }

  void
  test_physics_that_fails_in_lanes()
  {
    Meshed<1> meshed(
      bent_problem(make_kernel(ForgetfulDiffusion{diffusion<1>()}), 2),
      Cells::cubes,
      5);
    const Parameter mu{0, 1};
    check_below(
      "its full model's output",
      std::abs(meshed.full->outputs(mu, meshed.full->solve(mu))[0] - 0.5),
      1e-14);
    check_throws("set its uses_position",
                 [&] { train(*meshed.full, quick_training(2)); });
  }

  void
  test_cell_keys()
  {
    // As deal.II 9.4 packed it, and as files hold it.
    const CellId  id(7,
                    std::vector<std::uint8_t>{
                       1, 0, 3, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 3});
    const CellKey key{7, 4 * 17 + 2, 0b10110001, 3};
    check("a cell's key",
          key_of(id, 2) == key && id_of(key) == id &&
            id_of(key_of(id, 3)) == id);
  }
} // namespace

int
main()
{
  test_pressure(Cells::hanging);
  test_pressure(Cells::simplices);
  test_polynomial<2>();
  test_polynomial<3>();
  test_disc();
  check_throws("is not available on triangles", [] {
    lagrange_element<2>(ReferenceCells::Triangle, highest_simplex_degree + 1);
  });
  test_cell_keys();
  test_physics_that_fails_in_lanes();
  test_false_claims();
  test_tensors();
}
