// SPDX-License-Identifier: LGPL-2.1-or-later

#include "ahmed.h"

#include <dtm/physics/flow_problem.h>

#include "geometry.h"
#include "mesh.h"

namespace ahmed
{
  using namespace dealii;

  namespace
  {
    /** Pseudo-time finds the flow quickly on cells of this size at the wall. */
    constexpr double coarse_wall_size = 0.012;

    dtm::ReferenceCellOf<2>
    cell_type(const dtm::Settings &settings)
    {
      return settings.text("Mesh/Cells") == "triangles" ?
               ReferenceCells::Triangle :
               ReferenceCells::Quadrilateral;
    }
  } // namespace

  std::string
  Ahmed::name() const
  {
    return "dtm-ahmed";
  }

  std::string
  Ahmed::title() const
  {
    return "Turbulent flow past the Ahmed body";
  }

  void
  Ahmed::declare(dtm::Settings &settings) const
  {
    settings.declare("Parameters/Slant angle",
                     "5, 50",
                     Patterns::List(Patterns::Double(), 2, 2),
                     "The training range, in degrees.");
    settings.declare("Mesh/Cells",
                     "triangles",
                     Patterns::Selection("triangles|quadrilaterals"),
                     "P2 or Q2 elements, with about as many unknowns.");
    settings.declare(
      "Mesh/Wall size",
      "0.01",
      Patterns::Double(5e-4, 0.05),
      "The size of the triangles on the body. All other sizes follow it.");
    settings.declare("Flow/Viscosity",
                     "9.6e-5",
                     Patterns::Double(),
                     "The inflow has speed 1, and the body height 0.288.");
    settings.declare(
      "Flow/Eddy viscosity",
      "standard",
      Patterns::Selection("standard|undamped"),
      "nu-tilde f_v1, or nu-tilde itself as the paper prints it.");

    settings.set("Training/Sampling", "grid");
    settings.set("Training/Snapshots", "25");
    settings.set("Training/Modes", "8");
    settings.set("Training/Keep snapshots", "true");
    settings.set("Estimator/Parameters", "60");
    settings.set("Queries/Parameters", "25");
    settings.set("Study/Modes", "1, 2, 4, 6, 8");
    settings.set("Study/Tolerances", "1e-10");
    settings.set("Study/Test parameters", "6");
    settings.set("Benchmark/Rounds", "5");
    settings.set("Optimization/Objective", "drag");
    settings.set("Report/Window", "-0.3, 2.1, 0, 0.6");
    settings.set("Report/Profile", "1.1, 0, 1.1, 0.4");
    settings.set("Report/After full solves", "true");
  }

  dtm::Problem<2>
  Ahmed::make_problem(const dtm::Settings &settings) const
  {
    dtm::FlowDescription flow;
    flow.cell_type    = cell_type(settings);
    flow.viscosity    = settings.number("Flow/Viscosity");
    flow.is_turbulent = true;
    flow.undamped_eddy_viscosity =
      settings.text("Flow/Eddy viscosity") == "undamped";
    flow.walls              = {body, ground};
    flow.initial_velocity   = Point<2>(1, 0);
    flow.velocities[inflow] = [](const auto &, const auto &) {
      return Point<2>(1, 0);
    };

    auto       problem = dtm::make_flow_problem(flow);
    const auto range   = settings.numbers("Parameters/Slant angle");
    problem.parameters =
      dtm::ParameterBox({{"slant_angle", range.at(0), range.at(1)}});
    problem.shape_map                 = shape_map();
    const double per_dynamic_pressure = 2 / (roof - floor_height);
    problem.reactions = {{"drag", {body}, {per_dynamic_pressure, 0}},
                         {"lift", {body}, {0, per_dynamic_pressure}}};
    return problem;
  }

  void
  Ahmed::make_mesh(const dtm::Settings &settings,
                   Triangulation<2>    &triangulation) const
  {
    generate_mesh(
      settings.number("Mesh/Wall size"), cell_type(settings), triangulation);
  }

  bool
  Ahmed::make_coarse_mesh(const dtm::Settings &settings,
                          Triangulation<2>    &triangulation) const
  {
    const bool is_worth_it =
      settings.number("Mesh/Wall size") < 0.7 * coarse_wall_size;
    if (is_worth_it)
      generate_mesh(coarse_wall_size, cell_type(settings), triangulation);
    return is_worth_it;
  }
} // namespace ahmed
