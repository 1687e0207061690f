// SPDX-License-Identifier: LGPL-2.1-or-later

#include "diffusion.h"

#include <dtm/geometry/lagrange_element.h>
#include <dtm/physics/transient.h>

#include "terms.h"

namespace conduction
{
  using namespace dealii;
  using dtm::Claims;

  template <int dim>
  std::string
  Diffusion<dim>::name() const
  {
    return "dtm-diffusion";
  }

  template <int dim>
  std::string
  Diffusion<dim>::title() const
  {
    return "Diffusion";
  }

  template <int dim>
  void
  Diffusion<dim>::declare(dtm::Settings &settings) const
  {
    BoxApplication<dim>::declare(settings);
    const auto declare =
      [&](const char *path, const char *value, const char *documentation) {
        settings.declare(path, value, Patterns::Anything(), documentation);
      };
    declare("Diffusion/Conductivity",
            "1",
            "k: an expression in the deformed x, y and z, or entries "
            "\"material: k\" between semicolons.");
    declare("Diffusion/Source",
            "1",
            "f, likewise. It is 0 in materials that are not named.");
    declare(
      "Diffusion/Capacity",
      "1",
      "c in c du/dt, likewise: for heat, the density times the specific heat.");
    declare("Boundaries/Value",
            "",
            "Entries \"boundary: u\". If this whole section is empty, u is 0 "
            "on every boundary.");
    declare("Boundaries/Flux",
            "",
            "Entries \"boundary: g\" for k du/dn = g, which flows in.");
    declare("Boundaries/Convection",
            "",
            "Entries \"boundary: h, a\" for k du/dn = h (a - u).");
    declare("Boundaries/Insulated", "", "The boundaries with no flux.");
  }

  template <int dim>
  dtm::Problem<dim>
  Diffusion<dim>::make_problem(const dtm::Settings &settings) const
  {
    const auto        mesh = this->outline(settings);
    dtm::Problem<dim> problem;
    this->add_shape(settings, problem);
    problem.element = dtm::lagrange_element<dim>(
      mesh.cell_type, settings.count("Element/Degree"));
    this->add_time(settings, problem);
    const bool              is_in_time = problem.evolution.end > 0;
    const dtm::ParameterBox box        = this->variables_box(settings);

    Claims materials(settings, mesh.materials),
      heated(settings, mesh.materials);
    const Coefficient<dim> conductivity(
      materials, "Diffusion/Conductivity", box, dtm::AllowedValues::positive());
    materials.require_all("Diffusion/Conductivity");
    const Coefficient<dim> source(heated, "Diffusion/Source", box);

    Claims boundaries(settings, mesh.boundaries);
    boundaries.list("Boundaries/Insulated");
    const Formulas fluxes = boundaries.formulas("Boundaries/Flux", dim, box, 1);
    const Formulas convection =
      boundaries.formulas("Boundaries/Convection", dim, box, 2);
    for (const auto &entry :
         boundaries.formulas("Boundaries/Value", dim, box, 1))
      problem.dirichlet.push_back(
        {entry.first,
         [formula = entry.second](
           const Point<dim> &x, const dtm::Parameter &mu, unsigned int) {
           return *formula.finite_values(&x[0], dim, mu);
         }});
    boundaries.require_outer(
      {"Boundaries/Insulated", "Boundaries/Flux", "Boundaries/Convection"});
    if (boundaries.empty())
      for (const unsigned int id : mesh.boundaries.all())
        problem.dirichlet.push_back({id});
    else
      boundaries.require_all("Boundaries/Value, Flux, Convection or Insulated");
    dtm::InputError::unless(is_in_time || !problem.dirichlet.empty() ||
                              !convection.empty(),
                            "Fluxes alone do not determine u. Name a boundary "
                            "in Boundaries/Value or Convection.");
    const Physics<dim> physics{
      dtm::diffusion<dim>(conductivity, source), fluxes, convection};
    if (is_in_time)
      {
        const char *const path = "Diffusion/Capacity";
        Claims            storing(settings, mesh.materials);
        problem.kernel = dtm::make_kernel(dtm::with_mass(
          physics,
          Coefficient<dim>(
            storing, path, box, dtm::AllowedValues::positive())));
        storing.require_all(path);
        problem.settings[path] = settings.text(path);

        using Varying = typename dtm::Evolution<dim>::Varying;
        if (!this->mention_time(
              settings,
              {"Diffusion/Source", "Boundaries/Flux", "Boundaries/Convection"}))
          problem.evolution.varying = Varying::nothing;
        if (this->mention_time(settings, {path, "Diffusion/Conductivity"}) ||
            std::any_of(
              convection.begin(), convection.end(), [&](const auto &entry) {
                return entry.second.uses(dim + box.size() - 1, 0);
              }))
          problem.evolution.varying = Varying::matrices;
      }
    else
      problem.kernel = dtm::make_kernel(physics);
    if (!is_in_time && settings.text("Diffusion/Capacity") != "1")
      settings.warn("Diffusion/Capacity has no effect without Time/End: the "
                    "problem is steady.");

    for (const char *path : {"Diffusion/Conductivity",
                             "Diffusion/Source",
                             "Boundaries/Value",
                             "Boundaries/Flux",
                             "Boundaries/Convection"})
      problem.settings[path] = settings.text(path);
    return problem;
  }

  template class Diffusion<2>;
  template class Diffusion<3>;
} // namespace conduction
