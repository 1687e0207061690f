// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

// Discontinuous elements on an L-shaped plate whose arms vary.

#include <dtm/driver/application.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>

#include "interior_penalty.h"

namespace dg
{
  using namespace dealii;

  struct Discontinuous : dtm::Application<2>
  {
    std::string
    name() const override
    {
      return "dtm-dg";
    }

    std::string
    title() const override
    {
      return "Interior-penalty discontinuous Galerkin";
    }

    void
    declare(dtm::Settings &settings) const override
    {
      settings.set("Mesh/Refinements", "3");
      settings.set("Training/Snapshots", "30");
      settings.set("Training/Modes", "10");
      settings.set("Estimator/Parameters", "30");
    }

    dtm::Problem<2>
    make_problem(const dtm::Settings & /*settings*/) const override
    {
      dtm::Problem<2> problem;
      problem.parameters =
        dtm::ParameterBox({{"stretch", 0, 0.4}, {"bend", -0.15, 0.15}});
      problem.shape_map = std::make_shared<dtm::FunctionMap<2>>(
        [](const Point<2> &x, const dtm::Parameter &mu) {
          return Point<2>(mu[0] * x[0], mu[1] * x[0] * x[0]);
        });
      problem.element = std::make_shared<FE_DGQ<2>>(2);
      problem.kernel  = std::make_shared<dg::InteriorPenalty<2>>(
        2, 4., [](const Point<2> &x) { return x[0] * x[1] / 4; });
      return problem;
    }

    /** Finer around the inner corner, so that some faces hang. */
    void
    make_mesh(const dtm::Settings & /*settings*/,
              Triangulation<2> &triangulation) const override
    {
      GridGenerator::hyper_L(triangulation);
      triangulation.refine_global(3);
      for (const auto &cell : triangulation.active_cell_iterators())
        if (cell->center().norm() < 0.25)
          cell->set_refine_flag();
      triangulation.execute_coarsening_and_refinement();
    }
  };
} // namespace dg
