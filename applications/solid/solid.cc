// SPDX-License-Identifier: LGPL-2.1-or-later

#include "solid.h"

#include <dtm/geometry/lagrange_element.h>
#include <dtm/physics/symmetry.h>

#include <deal.II/fe/fe_system.h>

#include "entries.h"

namespace solids
{
  template <int dim>
  std::string
  Program<dim>::name() const
  {
    return "dtm-solid";
  }

  template <int dim>
  std::string
  Program<dim>::title() const
  {
    return "An elastic solid";
  }

  template <int dim>
  void
  Program<dim>::declare(dtm::Settings &settings) const
  {

    BoxApplication<dim>::declare(settings);
    declare_entries(settings);
    // It minimises the energy. Least squares would square a slender part's
    // condition.
    settings.set("Training/Projection", "galerkin");
  }

  template <int dim>
  dtm::Problem<dim>
  Program<dim>::make_problem(const dtm::Settings &settings) const
  {
    const auto        mesh = this->outline(settings);
    dtm::Problem<dim> problem;
    this->add_shape(settings, problem);
    problem.element = std::make_shared<dealii::FESystem<dim>>(
      *dtm::lagrange_element<dim>(mesh.cell_type,
                                  settings.count("Element/Degree")),
      dim);
    problem.fields                    = {{"u", dim}};
    problem.fields[0].is_displacement = true;
    this->add_time(settings, problem);
    const dtm::ParameterBox variables = this->variables_box(settings);
    problem.dirichlet =
      read_supports<dim>(settings, mesh.boundaries, mesh.lone_nodes, variables)
        .displacements;

    const Material<dim> material =
      read_material(settings, mesh.materials, problem, variables);
    const Loads<dim> loads =
      read_loads(settings, mesh.boundaries, mesh.materials, problem, variables);
    if (const unsigned int n = settings.count("Vibration/Frequencies"); n > 0)
      {
        add_vibration(material, n, problem);
        for (auto &condition : problem.dirichlet)
          condition.value = {};
        if (!loads.body_force.empty() || !loads.tractions.empty() ||
            !loads.pressures.empty())
          settings.warn("The frequencies are those of the unloaded body, so "
                        "the loads have no effect on them.");
      }
    else
      add_loaded_body(material,
                      settings.text("Material/Law") == "linear",
                      loads,
                      read_region<dim>(settings, mesh.materials),
                      problem);

    using Varying           = typename dtm::Evolution<dim>::Varying;
    problem.evolution.order = 2;
    if (!this->mention_time(
          settings,
          {"Boundaries/Traction", "Boundaries/Pressure", "Loads/Body force"}))
      problem.evolution.varying = Varying::nothing;
    if (this->mention_time(settings,
                           {"Material/Young modulus",
                            "Material/Poisson ratio",
                            "Material/Density"}))
      problem.evolution.varying = Varying::matrices;

    for (const auto &[path, text] : settings.entries())
      for (const char *section :
           {"Material/", "Boundaries/", "Loads/", "Stress/"})
        if (path.rfind(section, 0) == 0)
          problem.settings[path] = text;
    return problem;
  }

  template <int dim>
  void
  Program<dim>::add_constraints(
    const dtm::Settings               &settings,
    const dealii::DoFHandler<dim>     &dof_handler,
    dealii::AffineConstraints<double> &constraints) const
  {
    const auto mesh     = this->outline(settings);
    const auto supports = read_supports<dim>(settings,
                                             mesh.boundaries,
                                             mesh.lone_nodes,
                                             this->variables_box(settings));
    dtm::add_symmetry_constraints(
      dof_handler, supports.symmetry, supports.displacements, constraints);
  }

  template class Program<2>;
  template class Program<3>;
} // namespace solids
