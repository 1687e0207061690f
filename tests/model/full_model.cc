// SPDX-License-Identifier: LGPL-2.1-or-later

// Kernels, norms and the extension meet their identities; bad problems are
// refused.

#include "model/scales/solution_norm.h"

#include <deal.II/fe/fe_system.h>

#include "problems.h"

using namespace tests;
using namespace dealii;

int
main()
{
  const Parameter mu{0.1, 1.5};
  const auto      problem =
    bent_problem<2>(make_kernel(diffusion<2>(Constant{1}, Constant{1})), 2);
  Meshed<2> pointwise(problem, Cells::hanging, 4);
  Meshed<2> classic(bent_problem<2>(std::make_shared<PoissonKernel<2>>(), 2),
                    Cells::hanging,
                    4);
  check_below("pointwise against matrix and right-hand side",
              relative_error(as_column(pointwise.full->solve(mu)),
                             as_column(classic.full->solve(mu))),
              1e-13);

  // Isoparametric elements hold 1 + 2x - y on any shape. This one has area 1.1.
  auto linear   = problem;
  linear.kernel = make_kernel(diffusion<2>());
  linear.shape_map =
    std::make_shared<FunctionMap<2>>([](const Point<2> &x, const Parameter &m) {
      return Point<2>(0, 3 * m[0] * x[1] * x[0] * x[0]);
    });
  linear.dirichlet = {
    {0, [](const Point<2> &x, const Parameter &, unsigned int) {
       return 1 + 2 * x[0] - x[1];
     }}};
  Meshed<2>  patch(linear, Cells::hanging, 4);
  const auto u = patch.full->solve(mu);
  check_below(
    "energy", std::abs(patch.full->outputs(mu, u)[0] - 5 * 1.1), 1e-12);
  check_below("a probe beyond the reference domain",
              std::abs(patch.full->probe(mu, u, {0.9, 1.2}).at(0) - 1.6),
              1e-12);
  check("a probe outside the shape",
        patch.full->probe(mu, u, {0.1, 1.2}).empty());

  // On the unit square, |1 + 2x - y|^2 is 8/3 + 5 in H1, and 37/3 on the
  // boundary.
  auto                 &discretization = patch.full->discretization();
  const Column          flat           = as_column(patch.full->solve({0, 1}));
  const Column          h = discretization.dirichlet_values({0, 1});
  const SolutionNorm<2> norm(discretization);
  const InnerProduct    h1 = norm.inner_product();
  check_below("H1 norm", std::abs(h1(flat, flat)(0, 0) - 23. / 3), 1e-12);
  check_below("boundary norm",
              std::abs(boundary_product(discretization)(h, h)(0, 0) - 37. / 3),
              1e-12);
  const Matrix extension = norm.extend(h);
  const Matrix residuals = random_matrix(flat.size(), 3);
  const Matrix tests     = norm.riesz(residuals);
  check_below("the extension keeps the data",
              (extension(discretization.dirichlet.dofs, 0) - h).norm(),
              0);
  check_below("and is orthogonal to the test functions",
              h1(tests, extension).norm(),
              1e-11);
  check_below("Riesz representers",
              relative_error(h1(tests, tests), residuals.transpose() * tests),
              1e-12);
  check_below(
    "the extension norm",
    relative_error(norm.extension_product()(h, h), h1(extension, extension)),
    1e-12);

  const auto refused = [&](const std::string &fragment, const auto &change) {
    auto bad = problem;
    change(bad);
    check_throws(fragment, [&] { Meshed<2>(bad, Cells::cubes, 2); });
  };
  refused("no cell kernel", [](auto &p) { p.kernel = nullptr; });
  refused("no face of the mesh has that boundary id",
          [](auto &p) { p.dirichlet[0].boundary_id = 7; });
  refused("two Dirichlet conditions",
          [](auto &p) { p.dirichlet.push_back({0}); });
  refused("exceeds the element's degree",
          [](auto &p) { p.mapping_degree = 3; });
  refused("The physics has 1 components", [](auto &p) {
    p.element = std::make_shared<FESystem<2>>(FE_Q<2>(1), 2);
  });
  check_throws("hanging nodes that the constraints leave free",
               [&] { FullModel<2>(problem, pointwise.dof_handler); });
  AffineConstraints<double> inhomogeneous;
  inhomogeneous.add_line(0);
  inhomogeneous.set_inhomogeneity(0, 1);
  check_throws("inhomogeneities", [&] {
    FullModel<2>(problem, pointwise.dof_handler, inhomogeneous);
  });
  check_throws("Wrong number of parameters", [&] { patch.full->solve({1}); });
  check_throws("another mesh or element",
               [&] { patch.full->outputs(mu, Vector<double>(3)); });
}
