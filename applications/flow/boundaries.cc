// SPDX-License-Identifier: LGPL-2.1-or-later

#include "boundaries.h"

#include <dtm/base/errors.h>
#include <dtm/base/sampling.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/manifold.h>

namespace flow
{
  using namespace dealii;

  void
  Boundaries::declare(dtm::Settings &settings)
  {
    settings.declare("Boundaries/Velocity",
                     "",
                     Patterns::Anything(),
                     "Entries \"boundary: u_x, u_y\" between semicolons, with "
                     "expressions in the deformed x and y.");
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
    settings.declare(
      "Forces/Boundaries",
      "",
      Patterns::Anything(),
      "The boundaries whose summed force gives the outputs drag and lift.");
  }

  Boundaries::Boundaries(const dtm::Settings     &settings,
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

  bool
  Boundaries::read(const dtm::Settings     &settings,
                   const dtm::Labels       &labels,
                   const dtm::ParameterBox &box,
                   const bool               may_be_empty)
  {
    dtm::Claims claims(settings, labels);
    walls         = claims.list("Boundaries/Wall");
    symmetry      = claims.list("Boundaries/Symmetry");
    traction_free = claims.list("Boundaries/Traction free");
    for (const auto &entry : claims.formulas("Boundaries/Velocity", 2, box, 2))
      velocities[entry.first] =
        [formulas = entry.second](const Point<2> &x, const dtm::Parameter &mu) {
          const double *const u = formulas.finite_values(&x[0], 2, mu);
          return Point<2>(u[0], u[1]);
        };
    claims.require_outer({"Boundaries/Symmetry", "Boundaries/Traction free"});
    if (may_be_empty && claims.empty())
      return false;
    claims.require_all("Boundaries/Velocity, Wall, Symmetry or Traction free");
    return true;
  }

  void
  Boundaries::check_net_flux(const Triangulation<2>  &triangulation,
                             const dtm::Problem<2>   &problem,
                             const dtm::ParameterBox &variables) const
  {
    if (!traction_free.empty())
      return;

    // Short chords, with the domain on their left.
    constexpr unsigned int                              n_chords = 32;
    std::vector<Point<2>>                               ends;
    std::vector<const dtm::FlowDescription::Velocity *> given;
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary() && velocities.count(face->boundary_id()) > 0)
          {
            const bool is_reversed =
              cross_product_2d(face->vertex(1) - face->vertex(0)) *
                (face->center() - cell->center()) <
              0;
            for (unsigned int i = 0; i <= n_chords; ++i)
              ends.push_back(face->get_manifold().get_intermediate_point(
                face->vertex(0),
                face->vertex(1),
                double(is_reversed ? n_chords - i : i) / n_chords));
            given.push_back(&velocities.at(face->boundary_id()));
          }

    const QGauss<1> gauss(3);
    const auto      displace =
      problem.shape_map ? problem.shape_map->bind(ends) : nullptr;
    for (const dtm::Parameter &mu :
         sample(variables, dtm::Sampling::latin_hypercube, 8))
      {
        auto x = ends;
        if (displace)
          displace({mu.begin(), mu.begin() + problem.parameters.size()}, x);
        double net   = 0;
        double scale = 0;
        for (std::size_t i = 0; i < x.size(); ++i)
          for (unsigned int q = 0; q < gauss.size() && i % (n_chords + 1) > 0;
               ++q)
            {
              const Tensor<1, 2> span     = x[i] - x[i - 1];
              const auto         velocity = (*given[i / (n_chords + 1)])(
                x[i - 1] + gauss.point(q)[0] * span, mu);
              net += gauss.weight(q) * (velocity * cross_product_2d(span));
              scale += gauss.weight(q) * velocity.norm() * span.norm();
            }
        dtm::InputError::unless(
          std::abs(net) <= 1e-3 * scale,
          "The domain is closed, but the velocities give a net outflow of ",
          net,
          " at ",
          variables.describe(mu),
          ". Balance them, or make a boundary traction free.");
      }
  }
} // namespace flow
