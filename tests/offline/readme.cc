// SPDX-License-Identifier: LGPL-2.1-or-later

// The README's example, which programs/test_docs.py compares with this file.

#include <dtm/offline/train.h>
#include <dtm/physics/diffusion.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>

#include "tests.h"

using namespace dealii;

int
main()
{
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 12);
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_Q<2>(2));

  dtm::Problem<2> problem;
  problem.parameters = dtm::ParameterBox({{"bulge", 0, 0.5}});
  problem.shape_map  = std::make_shared<dtm::FunctionMap<2>>(
    [](const Point<2> &x, const dtm::Parameter &mu) {
      return Point<2>(0, mu[0] * x[1] * std::sin(numbers::PI * x[0]));
    });
  // -Laplace u = 1, and u = 0 on boundary 0
  problem.kernel =
    dtm::make_kernel(dtm::diffusion<2>(dtm::Constant{1}, dtm::Constant{1}));
  problem.dirichlet = {{0}};

  dtm::FullModel<2>      full(problem, dof_handler);
  const auto             model  = dtm::train(full);
  const dtm::QueryResult result = model.solve({0.3});

  tests::check_below(
    "against the full solve",
    std::abs(result.outputs[0] / full.outputs({0.3}, full.solve({0.3}))[0] - 1),
    1e-3);
  // The torsion constant of the unit square is 0.140577.
  tests::check_below("the square",
                     std::abs(4 * model.solve({0}).outputs[0] / 0.140577 - 1),
                     1e-3);
}
