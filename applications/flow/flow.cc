// SPDX-License-Identifier: LGPL-2.1-or-later

#include "flow.h"

#include <dtm/base/errors.h>

#include "boundaries.h"
#include "meshes.h"

namespace flow
{
  using namespace dealii;

  namespace
  {
    Point<2>
    point_entry(const dtm::Settings &settings, const std::string &path)
    {
      const auto numbers = settings.numbers(path);
      return {numbers.at(0), numbers.at(1)};
    }

    /** Elsewhere, the force along x would not be the shear stress. */
    void
    check_skin_friction_place(const Triangulation<2> &triangulation,
                              const Boundaries::Ids  &walls,
                              const Point<2>         &center,
                              const double            radius)
    {
      bool is_on_wall = false;
      for (const auto &face : triangulation.active_face_iterators())
        {
          if (!face->at_boundary() || walls.count(face->boundary_id()) == 0)
            continue;
          const Tensor<1, 2> span  = face->vertex(1) - face->vertex(0);
          const double       along = std::clamp(
            (center - face->vertex(0)) * span / span.norm_square(), 0., 1.);
          const double distance =
            center.distance(face->vertex(0) + along * span);
          dtm::InputError::unless(
            distance >= radius || std::abs(span[1]) <= 1e-6 * span.norm(),
            "The wall near Forces/Skin friction point does not run along "
            "x. Move the point, or lower the radius.");
          is_on_wall = is_on_wall || distance <= 1e-3 * radius;
        }
      dtm::InputError::unless(
        is_on_wall,
        "Forces/Skin friction point is not on a wall. Move it there.");
    }

    std::vector<dtm::Reaction<2>>
    forces(const dtm::Settings &settings, const Boundaries &boundaries)
    {
      const double speed  = settings.number("Forces/Reference speed");
      const double length = settings.number("Forces/Reference length");
      dtm::InputError::unless(
        speed > 0 && length > 0,
        "Forces/Reference speed and Forces/Reference length must be positive.");
      const double scale = 2 / (speed * speed);

      std::vector<dtm::Reaction<2>> reactions;
      if (!boundaries.with_forces.empty())
        reactions = {{"drag", boundaries.with_forces, {scale / length, 0}},
                     {"lift", boundaries.with_forces, {0, scale / length}}};
      if (!settings.text("Forces/Skin friction point").empty())
        {
          dtm::InputError::unless(
            settings.numbers("Forces/Skin friction point").size() == 2,
            "Forces/Skin friction point needs two coordinates.");
          const Point<2> center =
            point_entry(settings, "Forces/Skin friction point");
          const double radius = settings.number("Forces/Skin friction radius");

          const auto window = [=](const Point<2> &x) {
            return std::pow(
              std::max(0., 1 - x.distance_square(center) / (radius * radius)),
              3);
          };
          reactions.push_back(
            {"skin_friction", boundaries.walls, {scale, 0}, window});
        }
      return reactions;
    }
  } // namespace

  std::string
  Flow::name() const
  {
    return "dtm-flow";
  }

  std::string
  Flow::title() const
  {
    return "Incompressible flow";
  }

  void
  Flow::declare(dtm::Settings &settings) const
  {
    const Patterns::List pair(Patterns::Double(), 2, 2);
    MeshApplication::declare(settings);
    declare_time(settings);
    settings.declare("Mesh/Shape",
                     "cylinder",
                     Patterns::Selection("cylinder|fine cylinder|flat plate"),
                     "The mesh to make if there is no file.");
    settings.declare("Flow/Viscosity",
                     "1e-3",
                     Patterns::Anything(),
                     "Kinematic; the density is 1. It may use the parameters.");
    settings.declare("Flow/Turbulence",
                     "none",
                     Patterns::Selection("none|spalart-allmaras"),
                     "The model.");
    settings.declare(
      "Flow/Inflow viscosity ratio",
      "3",
      Patterns::Double(0),
      "nu-tilde over the viscosity, where the velocity is given.");
    settings.declare("Flow/Initial velocity",
                     "0, 0",
                     pair,
                     "The uniform flow from which the solver starts, or a run "
                     "without Time/Initial value.");
    settings.declare("Flow/Pressure reference",
                     "0, 0",
                     pair,
                     "With no traction-free boundary, the pressure is 0 at the "
                     "vertex nearest to this point.");
    Boundaries::declare(settings);
    settings.declare(
      "Forces/Reference speed",
      "0.2",
      Patterns::Double(),
      "U in drag = 2 F_x / (U^2 L), and likewise in lift and skin_friction.");
    settings.declare(
      "Forces/Reference length", "0.1", Patterns::Double(), "L in the same.");
    settings.declare("Forces/Skin friction point",
                     "",
                     Patterns::List(Patterns::Double(), 0, 2),
                     "A point of a wall along x, for the output skin_friction "
                     "= 2 shear stress / U^2.");
    settings.declare("Forces/Skin friction radius",
                     "0.1",
                     Patterns::Double(1e-100),
                     "The stress is a smooth mean over this distance. It "
                     "should span a few cells.");
    settings.set("Report/After full solves", "true");
  }

  dtm::Problem<2>
  Flow::make_problem(const dtm::Settings &settings) const
  {
    dtm::InputError::unless(
      dimension(settings) == 2,
      "The mesh has three dimensions, and dtm-flow solves in two. Give a "
      "mesh in the x-y plane.");
    const auto              mesh = outline(settings);
    const dtm::ParameterBox box  = variables_box(settings);
    const Boundaries        boundaries(settings, mesh.boundaries, box);

    dtm::FlowDescription description;
    description.cell_type = mesh.cell_type;

    const std::string text = settings.text("Flow/Viscosity");
    const auto        viscosity =
      [formula = dtm::Expression(text, box.names(), 1, "Flow/Viscosity")](
        const dtm::Parameter &mu) {
        const double value = *formula.values(nullptr, 0, mu);
        dtm::InputError::unless(value > 0 && std::isfinite(value),
                                "The viscosity is ",
                                value,
                                ". It must be positive.");
        return value;
      };
    const bool is_constant = settings.is_number("Flow/Viscosity");
    description.viscosity =
      is_constant ? settings.number("Flow/Viscosity") : viscosity(box.center());
    if (!is_constant)
      description.varying_viscosity = viscosity;
    description.is_turbulent = settings.text("Flow/Turbulence") != "none";
    description.inflow_viscosity_ratio =
      settings.number("Flow/Inflow viscosity ratio");
    description.initial_velocity =
      point_entry(settings, "Flow/Initial velocity");
    description.walls       = boundaries.walls;
    description.velocities  = boundaries.velocities;
    description.is_unsteady = settings.number("Time/End") > 0;

    auto problem      = dtm::make_flow_problem(description);
    problem.reactions = forces(settings, boundaries);
    add_shape(settings, problem);
    add_time(settings, problem);
    if (description.is_unsteady)
      problem.settings["Flow/Initial velocity"] =
        settings.text("Flow/Initial velocity");
    if (!is_constant)
      problem.settings["viscosity"] = text;
    for (const char *path : {"Boundaries/Velocity",
                             "Boundaries/Symmetry",
                             "Flow/Pressure reference",
                             "Forces/Skin friction point",
                             "Forces/Skin friction radius"})
      problem.settings[path] = settings.text(path);
    return problem;
  }

  void
  Flow::make_mesh(const dtm::Settings &settings,
                  Triangulation<2>    &triangulation) const
  {
    MeshApplication::make_mesh(settings, triangulation);
    const Boundaries boundaries(
      settings, outline(settings).boundaries, variables_box(settings));
    if (boundaries.traction_free.empty())
      boundaries.check_net_flux(
        triangulation, make_problem(settings), variables_box(settings));
    if (!settings.text("Forces/Skin friction point").empty())
      check_skin_friction_place(
        triangulation,
        boundaries.walls,
        point_entry(settings, "Forces/Skin friction point"),
        settings.number("Forces/Skin friction radius"));
  }

  void
  Flow::make_shape(const dtm::Settings &settings,
                   Triangulation<2>    &triangulation) const
  {
    if (settings.text("Mesh/Shape") == "cylinder")
      make_cylinder_mesh(triangulation);
    else if (settings.text("Mesh/Shape") == "fine cylinder")
      make_fine_cylinder_mesh(triangulation);
    else
      make_flat_plate_mesh(triangulation);
  }

  void
  Flow::add_constraints(const dtm::Settings       &settings,
                        const DoFHandler<2>       &dof_handler,
                        AffineConstraints<double> &constraints) const
  {
    const Boundaries boundaries(
      settings, outline(settings).boundaries, variables_box(settings));
    dtm::add_symmetry_constraints(
      dof_handler, boundaries.symmetry, constraints);
    if (boundaries.traction_free.empty())
      dtm::add_pressure_reference(
        dof_handler,
        point_entry(settings, "Flow/Pressure reference"),
        constraints);
  }
} // namespace flow
