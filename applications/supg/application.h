// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

// The stabilised advection-diffusion example of section 2.3 of Taddei and
// Zhang's paper.

#include <dtm/driver/application.h>
#include <dtm/geometry/radial_basis.h>
#include <dtm/physics/advection_diffusion.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>

namespace supg
{
  using namespace dealii;

  struct Supg : dtm::Application<2>
  {
    std::string
    name() const override
    {
      return "dtm-supg";
    }

    std::string
    title() const override
    {
      return "Advection and diffusion, with SUPG";
    }

    void
    declare(dtm::Settings &settings) const override
    {
      settings.set("Mesh/Refinements", "2");
      settings.set("Training/Modes", "14");
    }

    dtm::Problem<2>
    make_problem(const dtm::Settings & /*settings*/) const override
    {
      dtm::Problem<2> problem;
      problem.parameters =
        dtm::ParameterBox({{"top", -0.1, 0.1}, {"right", -0.1, 0.1}});

      // The corners stay, and the middles of two sides move.
      problem.shape_map = std::make_shared<dtm::RadialBasisMap<2>>(
        std::vector<dtm::RadialBasisMap<2>::Control>{
          {{0, 0}},
          {{1, 0}},
          {{0, 1}},
          {{1, 1}},
          {{0.5, 0}},
          {{0, 0.5}},
          {{0.5, 1}, [](const auto &mu) { return Point<2>(0, mu[0]); }},
          {{1, 0.5}, [](const auto &mu) { return Point<2>(mu[1], 0); }}});

      const auto wind = [](const auto & /*point*/) {
        return std::array{160., 120.};
      };
      problem.element = std::make_shared<FE_Q<2>>(2);
      problem.kernel  = dtm::make_kernel(
        dtm::advection_diffusion<2>(wind, dtm::Constant{200}, /*alpha*/ 0.1));
      problem.dirichlet = {{0}};
      return problem;
    }

    void
    make_mesh(const dtm::Settings & /*settings*/,
              Triangulation<2> &triangulation) const override
    {
      GridGenerator::subdivided_hyper_cube(triangulation, 16);
    }
  };
} // namespace supg
