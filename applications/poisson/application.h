// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

// The problem of after.cc as a program with every task, to measure it.

#include <dtm/driver/application.h>

#include "poisson.h"

namespace poisson
{
  using namespace dealii;

  struct Poisson : dtm::Application<2>
  {
    std::string
    name() const override
    {
      return "dtm-poisson";
    }

    std::string
    title() const override
    {
      return "Poisson's equation under a bulging roof";
    }

    void
    declare(dtm::Settings &settings) const override
    {
      settings.set("Mesh/Refinements", "2");
      settings.set("Training/Modes", "10");
    }

    dtm::Problem<2>
    make_problem(const dtm::Settings & /*settings*/) const override
    {
      dtm::Problem<2> problem;
      problem.parameters =
        dtm::ParameterBox({{"bulge", 0, 0.5}, {"width", 1, 2}});
      problem.shape_map = std::make_shared<dtm::FunctionMap<2>>(
        [](const Point<2> &x, const dtm::Parameter &mu) {
          return Point<2>((mu[1] - 1) * x[0],
                          4 * mu[0] * x[0] * (1 - x[0]) * x[1]);
        });
      problem.element   = std::make_shared<FE_Q<2>>(2);
      problem.kernel    = dtm::make_linear_kernel<2>(poisson::integrate_cell);
      problem.dirichlet = {{0}};
      return problem;
    }

    void
    make_mesh(const dtm::Settings & /*settings*/,
              Triangulation<2> &triangulation) const override
    {
      GridGenerator::subdivided_hyper_cube(triangulation, 24);
    }
  };
} // namespace poisson
