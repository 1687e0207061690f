// SPDX-License-Identifier: LGPL-2.1-or-later

#include "flow.h"

#include <dtm/base/errors.h>

#include "forces.h"
#include "meshes.h"
#include "net_flux.h"

namespace flow
{
  using namespace dealii;

  namespace
  {
    void
    make_plane_mesh(const std::string &shape, Triangulation<2> &triangulation)
    {
      if (shape == "cylinder")
        make_cylinder_mesh(triangulation);
      else if (shape == "fine cylinder")
        make_fine_cylinder_mesh(triangulation);
      else
        make_flat_plate_mesh(triangulation);
    }
  } // namespace

  template <int dim>
  std::string
  Flow<dim>::name() const
  {
    return "dtm-flow";
  }

  template <int dim>
  std::string
  Flow<dim>::title() const
  {
    return "Incompressible flow";
  }

  template <int dim>
  void
  Flow<dim>::declare(dtm::Settings &settings) const
  {
    const Patterns::List vector(Patterns::Double(), 2, 3);
    dtm::MeshApplication<dim>::declare(settings);
    this->declare_time(settings);
    settings.declare(
      "Mesh/Shape",
      "cylinder",
      Patterns::Selection("cylinder|fine cylinder|flat plate|cylinder 3D"),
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
                     vector,
                     "The uniform flow from which the solver starts, or a run "
                     "without Time/Initial value.");
    settings.declare("Flow/Pressure reference",
                     "0, 0",
                     vector,
                     "With no traction-free boundary, the pressure is 0 at the "
                     "vertex nearest to this point.");
    Boundaries<dim>::declare(settings);
    declare_forces(settings);
    settings.set("Report/After full solves", "true");
  }

  template <int dim>
  unsigned int
  Flow<dim>::dimension(const dtm::Settings &settings) const
  {
    if (settings.text("Mesh/File").empty())
      return settings.text("Mesh/Shape") == "cylinder 3D" ? 3 : 2;
    return dtm::MeshApplication<dim>::dimension(settings);
  }

  template <int dim>
  Boundaries<dim>
  Flow<dim>::boundaries_of(const dtm::Settings &settings) const
  {
    return {settings,
            this->outline(settings).boundaries,
            this->variables_box(settings)};
  }

  template <int dim>
  dtm::Problem<dim>
  Flow<dim>::make_problem(const dtm::Settings &settings) const
  {
    const auto              mesh = this->outline(settings);
    const dtm::ParameterBox box  = this->variables_box(settings);
    const Boundaries<dim>   boundaries(settings, mesh.boundaries, box);

    dtm::IncompressibleFlow<dim> description;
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
      point_entry<dim>(settings, "Flow/Initial velocity");
    description.walls       = boundaries.walls;
    description.velocities  = boundaries.velocities;
    description.is_unsteady = settings.number("Time/End") > 0;

    auto problem      = dtm::make_flow_problem(description);
    problem.reactions = forces(settings, boundaries);
    this->add_shape(settings, problem);
    this->add_time(settings, problem);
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

  template <int dim>
  void
  Flow<dim>::make_mesh(const dtm::Settings &settings,
                       Triangulation<dim>  &triangulation) const
  {
    dtm::MeshApplication<dim>::make_mesh(settings, triangulation);
    const auto boundaries = boundaries_of(settings);
    if (boundaries.traction_free.empty())
      check_net_flux(boundaries,
                     triangulation,
                     make_problem(settings),
                     this->variables_box(settings));
    check_skin_friction_place(settings, triangulation, boundaries.walls);
  }

  template <int dim>
  void
  Flow<dim>::make_shape([[maybe_unused]] const dtm::Settings &settings,
                        Triangulation<dim> &triangulation) const
  {
    if constexpr (dim == 2)
      make_plane_mesh(settings.text("Mesh/Shape"), triangulation);
    else
      make_cylinder_mesh(triangulation);
  }

  template <int dim>
  void
  Flow<dim>::add_constraints(const dtm::Settings       &settings,
                             const DoFHandler<dim>     &dof_handler,
                             AffineConstraints<double> &constraints) const
  {
    const auto boundaries = boundaries_of(settings);
    dtm::add_symmetry_constraints(
      dof_handler, boundaries.symmetry, constraints);
    if (boundaries.traction_free.empty())
      dtm::add_pressure_reference(
        dof_handler,
        point_entry<dim>(settings, "Flow/Pressure reference"),
        constraints);
  }

  template class Flow<2>;
  template class Flow<3>;
} // namespace flow
