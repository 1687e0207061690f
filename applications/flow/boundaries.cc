// SPDX-License-Identifier: LGPL-2.1-or-later

#include "boundaries.h"

#include <dtm/base/errors.h>

namespace flow
{
  using namespace dealii;

  template <int dim>
  void
  Boundaries<dim>::declare(dtm::Settings &settings)
  {
    settings.declare(
      "Boundaries/Velocity",
      "",
      Patterns::Anything(),
      "Entries \"boundary: u_x, u_y\" between semicolons, with "
      "expressions in the deformed x and y. In 3D there are u_z and z too.");
    settings.declare("Boundaries/Wall",
                     "",
                     Patterns::Anything(),
                     "The boundaries with no slip.");
    settings.declare("Boundaries/Symmetry",
                     "",
                     Patterns::Anything(),
                     "Those with no normal flow and no shear.");
    settings.declare("Boundaries/Traction free",
                     "",
                     Patterns::Anything(),
                     "Those with no force, such as an outflow.");
    settings.declare("Forces/Boundaries",
                     "",
                     Patterns::Anything(),
                     "The boundaries whose summed force gives the outputs drag "
                     "and lift, and in 3D side.");
  }

  template <int dim>
  Boundaries<dim>::Boundaries(const dtm::Settings     &settings,
                              const dtm::Labels       &labels,
                              const dtm::ParameterBox &box)
    : with_forces(
        labels.find(settings.text("Forces/Boundaries"), "Forces/Boundaries"))
  {
    if (!read(settings,
              labels,
              box,
              settings.text("Mesh/File").empty() &&
                settings.text("Mesh/Shape") == "cylinder"))
      {
        dtm::Settings benchmark;
        declare(benchmark);
        benchmark.set("Boundaries/Velocity",
                      "0: 1.2 * y * (0.41 - y) / 0.41^2, 0");
        benchmark.set("Boundaries/Traction free", "1");
        benchmark.set("Boundaries/Wall", "2, 3");
        read(benchmark, labels, box, false);
        if (with_forces.empty())
          with_forces = {2};
      }
    for (const auto id : with_forces)
      {
        dtm::InputError::unless(
          !labels.is_interior(id) || walls.count(id) + velocities.count(id) > 0,
          "Forces/Boundaries names boundary ",
          labels.describe(id),
          ", whose interior faces the flow passes freely. Make it a wall, "
          "or leave it out.");
        dtm::InputError::unless(traction_free.count(id) == 0,
                                "Forces/Boundaries names boundary ",
                                labels.describe(id),
                                ", which is free of traction. Leave it out.");
      }
  }

  template <int dim>
  bool
  Boundaries<dim>::read(const dtm::Settings     &settings,
                        const dtm::Labels       &labels,
                        const dtm::ParameterBox &box,
                        const bool               may_be_empty)
  {
    dtm::Claims claims(settings, labels);
    walls         = claims.list("Boundaries/Wall");
    symmetry      = claims.list("Boundaries/Symmetry");
    traction_free = claims.list("Boundaries/Traction free");
    for (const auto &entry :
         claims.formulas("Boundaries/Velocity", dim, box, dim))
      velocities[entry.first] = [formulas =
                                   entry.second](const Point<dim>     &x,
                                                 const dtm::Parameter &mu) {
        const double *const u = formulas.finite_values(&x[0], dim, mu);
        Point<dim>          velocity;
        std::copy_n(u, dim, &velocity[0]);
        return velocity;
      };
    claims.require_outer({"Boundaries/Symmetry", "Boundaries/Traction free"});
    if (may_be_empty && claims.empty())
      return false;
    claims.require_all("Boundaries/Velocity, Wall, Symmetry or Traction free");
    return true;
  }

  template struct Boundaries<2>;
  template struct Boundaries<3>;
} // namespace flow
