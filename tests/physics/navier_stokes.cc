// SPDX-License-Identifier: LGPL-2.1-or-later

// The turbulent flow kernel against the equations, written out again here in
// strong form: at a point, as a Jacobian, and by a manufactured solution.

#include <dtm/physics/flow_problem.h>
#include <dtm/physics/navier_stokes.h>

#include "geometry/cells/gauss_rule.h"
#include "model/assembly/mesh_assembler.h"

#include <deal.II/numerics/vector_tools.h>

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  constexpr double nu = 0.02;
  using Scalar        = std::function<double(const Point<2> &)>;

  /** A fourth-order difference. */
  Scalar
  derivative(const Scalar &f, const unsigned int d)
  {
    return [=](const Point<2> &x) {
      const Tensor<1, 2> h = 1e-3 * Point<2>::unit_vector(d);
      return (8 * (f(x + h) - f(x - h)) - f(x + 2 * h) + f(x - 2 * h)) / 12e-3;
    };
  }

  /** A free-of-divergence flow with vorticity everywhere, over a wall at y = 0.
   */
  Scalar
  exact(const unsigned int component, const double sign)
  {
    return [=](const Point<2> &p) {
      const double x = p[0], y = p[1];
      return std::array{y + 0.1 * y * std::sin(2 * x),
                        -0.1 * y * y * std::cos(2 * x),
                        0.2 * std::sin(x + y),
                        sign * 0.15 * std::sin(1.5 * y) *
                          (1 + 0.3 * std::cos(3 * x))}[component];
    };
  }

  double
  diffusivity(const double nt)
  {
    const double chi3 = std::pow(nt / nu, 3);
    return 1.5 * (nu + nt * (nt >= 0 ? 1 : (16 + chi3) / (16 - chi3)));
  }

  double
  fv1(const double nt)
  {
    return std::pow(nt / nu, 3) / (std::pow(nt / nu, 3) + std::pow(7.1, 3));
  }

  double
  production_less_destruction(const double nt, const double w, const double d)
  {
    const double cw1 = 0.1355 / (0.41 * 0.41) + 1.622 * 1.5;
    if (nt < 0)
      return 0.1355 * (1 - 1.2) * w * nt + cw1 * std::pow(nt / d, 2);
    const double sb =
      nt * (1 - nt / (nu + nt * fv1(nt))) / std::pow(0.41 * d, 2);
    const double st =
      sb >= -0.7 * w ? w + sb : w + w * (0.49 * w + 0.9 * sb) / (-0.5 * w - sb);
    const double r = std::min(nt / (st * std::pow(0.41 * d, 2)), 10.);
    const double g = r + 0.3 * (std::pow(r, 6) - r);
    return 0.1355 * st * nt - cw1 * g *
                                std::pow(65 / (std::pow(g, 6) + 64), 1. / 6) *
                                std::pow(nt / d, 2);
  }

  double
  strong_form(const Point<2>    &x,
              const double       wall_distance,
              const unsigned int c,
              const double       sign)
  {
    const auto slope = [&](const unsigned int component, const unsigned int d) {
      return derivative(exact(component, sign), d);
    };
    const Scalar nt = exact(3, sign);
    double       sum =
      c < 2 ?
              slope(2, c)(x) :
              -production_less_destruction(
          nt(x), std::abs(slope(1, 0)(x) - slope(0, 1)(x)), wall_distance);
    for (unsigned int d = 0; d < 2; ++d)
      {
        const Scalar flux = [&](const Point<2> &p) {
          return c < 2 ? (nu + (nt(p) > 0 ? nt(p) * fv1(nt(p)) : 0)) *
                           (slope(c, d)(p) + slope(d, c)(p)) :
                         diffusivity(nt(p)) * slope(3, d)(p);
        };
        sum += exact(d, sign)(x) * slope(c, d)(x) - derivative(flux, d)(x) -
               (c < 2 ? 0 : 0.622 * 1.5 * std::pow(slope(3, d)(x), 2));
      }
    return sum;
  }

  struct Manufactured
  {
    template <typename Real>
    Real
    operator()(const PointData<2, Real> &point,
               const unsigned int        component) const
    {
      if constexpr (std::is_same_v<Real, double>)
        return at({point.position[0], point.position[1]},
                  point.wall_distance,
                  component,
                  point.mu[1]);
      else
        return Real::generate([&](const unsigned int l) {
          return at({lane(point.position[0], l), lane(point.position[1], l)},
                    lane(point.wall_distance, l),
                    component,
                    point.mu[1]);
        });
    }

    [[gnu::noinline]] static double
    at(const Point<2>    &x,
       const double       wall_distance,
       const unsigned int component,
       const double       sign)
    {
      // The solver asks for the same points again and again.
      thread_local std::map<std::tuple<double, double, unsigned int, double>,
                            double>
        known;
      const auto [entry, is_new] =
        known.try_emplace({x[0], x[1], component, sign});
      if (is_new)
        entry->second = strong_form(x, wall_distance, component, sign);
      return entry->second;
    }
  };

  using Physics = NavierStokes<2, true, Manufactured>;

  /** For the exact solution the strong residual, and so the upwinding, is zero.
   */
  void
  test_consistency(const double sign)
  {
    Worst leftover;
    for (unsigned int trial = 0; trial < 50; ++trial)
      {
        const Point<2> x(random_number(), 0.55 + 0.5 * random_number());
        StateOf<Physics, double> u{};
        for (unsigned int c = 0; c < 4; ++c)
          {
            const Scalar f = exact(c, sign);
            u.slots[c]     = {f(x),
                              derivative(f, 0)(x),
                              derivative(f, 1)(x),
                              derivative(derivative(f, 0), 0)(x),
                              derivative(derivative(f, 0), 1)(x),
                              derivative(derivative(f, 1), 1)(x)};
          }
        TermsOf<Physics, double> terms;
        Physics{{}, nu}.residual(
          PointData<2, double>{
            {x[0], x[1]}, {{{1, 0}, {0, 1}}}, x[1], 1, 0, false, {0, sign}},
          u,
          terms);
        for (unsigned int d = 0; d < 2; ++d)
          {
            leftover(std::abs(terms.flux(2, d)));
            leftover(std::abs(terms.flux(3, d) -
                              diffusivity(u.value(3)) * u.gradient(3, d)));
          }
      }
    check_below(concat("upwinding of the exact solution, sign ", sign),
                leftover.value,
                1e-8);
  }

  void
  test(const Cells cells, const std::shared_ptr<const CellKernel<2>> &kernel)
  {
    FlowDescription flow;
    flow.cell_type     = cells == Cells::simplices ? ReferenceCells::Triangle :
                                                     ReferenceCells::Quadrilateral;
    flow.viscosity     = nu;
    flow.is_turbulent  = true;
    flow.walls         = {1};
    auto problem       = make_flow_problem(flow);
    problem.kernel     = kernel;
    problem.parameters = ParameterBox({{"bend", 0, 0.15}, {"sign", -1, 1}});
    problem.shape_map  = bent_problem<2>(kernel, 2).shape_map;
    problem.dirichlet.push_back(
      {0,
       [](const Point<2> &x, const Parameter &mu, const unsigned int c) {
         return exact(c, mu[1])(x);
       },
       problem.dirichlet[0].components});

    std::vector<std::array<double, 2>> errors;
    for (const unsigned int n : {8, 16})
      {
        Triangulation<2> triangulation;
        fill_unit_cube(triangulation, cells, n);
        for (const auto &face : triangulation.active_face_iterators())
          if (face->at_boundary() && face->center()[1] < 1e-9)
            face->set_boundary_id(1);
        DoFHandler<2> dof_handler(triangulation);
        dof_handler.distribute_dofs(*problem.element);
        AffineConstraints<double> constraints;
        add_pressure_reference(dof_handler, {0, 0}, constraints);
        FullModel<2> full(problem, dof_handler, constraints);

        auto &discrete = full.discretization();
        for (const double sign :
             n == 8 ? std::vector{1., -1.} : std::vector<double>())
          {
            const Column u = discrete.interpolate(
              [&](const Point<2> &x, const unsigned int c) {
                return exact(c, sign)(x + Point<2>(0, 0.1));
              });
            const Column step = 1e-7 * random_matrix(u.size(), 1);
            discrete.move({0.15, sign});
            const auto jacobian = discrete.make_system(false, false);
            discrete.assembler().assemble(u, jacobian.get());
            check_below(
              concat("Jacobian against differences, sign ", sign),
              relative_error(discrete.assembler().assemble(u + step) -
                               discrete.assembler().assemble(u - step),
                             jacobian->multiply(2 * step)),
              1e-6);
          }

        const Parameter                        mu{0.15, 1};
        const auto                             solution = full.solve(mu);
        FEValues<2>                            values(full.mapping(mu),
                           *problem.element,
                           gauss_rule<2>(flow.cell_type, 4),
                           update_gradients | update_quadrature_points |
                             update_JxW_values);
        std::vector<std::vector<Tensor<1, 2>>> gradients(
          values.n_quadrature_points, std::vector<Tensor<1, 2>>(4));
        auto &squares = errors.emplace_back();
        for (const auto &cell : dof_handler.active_cell_iterators())
          {
            values.reinit(cell);
            values.get_function_gradients(solution, gradients);
            for (const unsigned int q : values.quadrature_point_indices())
              for (const unsigned int c : {0, 1, 3})
                for (const unsigned int d : {0, 1})
                  squares[c / 3] +=
                    std::pow(gradients[q][c][d] - derivative(exact(c, 1), d)(
                                                    values.quadrature_point(q)),
                             2) *
                    values.JxW(q);
          }
      }
    check_between("H1 order of the velocity",
                  std::log2(errors[0][0] / errors[1][0]) / 2,
                  1.95,
                  4);
    check_between("H1 order of nu-tilde",
                  std::log2(errors[0][1] / errors[1][1]) / 2,
                  1.95,
                  4);
  }
} // namespace

int
main()
{
  test_consistency(1);
  test_consistency(-1);
  const auto kernel = make_kernel(Physics{{}, nu});
  test(Cells::simplices, kernel);
  test(Cells::cubes, kernel);

  // An equilateral triangle of side 1 has twice its area, sqrt(3) / 2, as h^2.
  const double root = std::sqrt(3.);
  const auto   metric =
    PointData<2, double>{
      {0, 0}, {{{1, -1 / root}, {0, 2 / root}}}, 1, 1, 0, true, {}}
      .metric();
  check_below("the metric of a regular triangle",
              std::abs(metric[0][0] - 2 / root) +
                std::abs(metric[1][1] - 2 / root) + std::abs(metric[0][1]),
              1e-14);
}
