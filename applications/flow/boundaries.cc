// SPDX-License-Identifier: LGPL-2.1-or-later

#include "boundaries.h"

#include <dtm/base/errors.h>
#include <dtm/base/expression.h>
#include <dtm/base/text.h>

#include <deal.II/base/quadrature_lib.h>

namespace flow
{
  using namespace dealii;
  using dtm::internal::concat;
  using dtm::internal::require;

  namespace
  {
    Boundaries::Ids
    parse_ids(const std::string &text, const std::string &path)
    {
      Boundaries::Ids ids;
      for (const auto &word : dtm::internal::split(text, ','))
        {
          require(Patterns::Integer(0).match(word),
                  path,
                  ": \"",
                  word,
                  "\" is an unknown boundary. Give the boundaries' numbers, "
                  "between commas.");
          ids.insert(std::stoul(word));
        }
      return ids;
    }
  } // namespace

  void
  Boundaries::declare(dtm::Settings &settings)
  {
    settings.declare("Boundaries/Velocity",
                     "",
                     Patterns::Anything(),
                     "Entries \"boundary: u_x, u_y\" between semicolons, with "
                     "expressions in x and y.");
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

  Boundaries::Boundaries(const dtm::Settings &settings)
    : with_forces(
        parse_ids(settings.text("Forces/Boundaries"), "Forces/Boundaries"))
  {
    for (const auto &[path, ids] :
         {std::pair("Boundaries/Wall", &walls),
          {"Boundaries/Symmetry", &symmetry},
          {"Boundaries/Traction free", &traction_free}})
      {
        *ids = parse_ids(settings.text(path), path);
        for (const auto id : *ids)
          claim(id, path);
      }

    const std::string path = "Boundaries/Velocity";
    for (const auto &entry : dtm::internal::split(settings.text(path), ';'))
      {
        if (entry.empty())
          continue;
        const auto colon = entry.find(':');
        require(colon != std::string::npos && colon > 0,
                path,
                ": \"",
                entry,
                "\" names no boundary. Write \"boundary: u_x, u_y\".");
        const dtm::Expression velocity(
          entry.substr(colon + 1), {"x", "y"}, 2, path);
        for (const auto id : parse_ids(entry.substr(0, colon), path))
          {
            claim(id, path);
            velocities[id] = [=](const Point<2> &p, const dtm::Parameter &) {
              const Point<2> value(velocity({p[0], p[1]}, 0),
                                   velocity({p[0], p[1]}, 1));
              require(std::isfinite(value.norm()),
                      path,
                      ": \"",
                      entry,
                      "\" is NaN or infinite at x = ",
                      p[0],
                      ", y = ",
                      p[1],
                      ". Mend the expression.");
              return value;
            };
          }
      }
  }

  Boundaries
  Boundaries::of_cylinder_benchmark(const dtm::Settings &given)
  {
    dtm::Settings settings;
    declare(settings);
    settings.set("Boundaries/Velocity", "0: 1.2 * y * (0.41 - y) / 0.41^2, 0");
    settings.set("Boundaries/Traction free", "1");
    settings.set("Boundaries/Wall", "2, 3");
    const std::string forces = given.text("Forces/Boundaries");
    settings.set("Forces/Boundaries", forces.empty() ? "2" : forces);
    return Boundaries(settings);
  }

  void
  Boundaries::claim(const types::boundary_id id, const std::string &path)
  {
    const auto [entry, is_new] = condition_of.emplace(id, path);
    require(is_new,
            "Boundary ",
            id,
            " has two conditions, in ",
            entry->second,
            " and in ",
            path,
            ". Keep one.");
  }

  void
  Boundaries::check(const Triangulation<2> &triangulation) const
  {
    const auto               ids = triangulation.get_boundary_ids();
    std::vector<std::string> names;
    std::transform(ids.begin(),
                   ids.end(),
                   std::back_inserter(names),
                   [](const auto id) { return concat(id); });
    const auto require_known = [&](const types::boundary_id id,
                                   const std::string       &path) {
      require(std::count(ids.begin(), ids.end(), id) > 0,
              path,
              " names the unknown boundary ",
              id,
              ". The mesh has the boundaries ",
              dtm::internal::join(names),
              ".");
    };
    for (const auto &[id, path] : condition_of)
      require_known(id, path);
    for (const auto id : ids)
      require(condition_of.count(id) > 0,
              "Boundary ",
              id,
              " has no condition. Name it in Boundaries/Velocity, Wall, "
              "Symmetry or Traction free.");
    for (const auto id : with_forces)
      {
        require_known(id, "Forces/Boundaries");
        require(traction_free.count(id) == 0,
                "Forces/Boundaries names boundary ",
                id,
                ", which is free of traction. Leave it out.");
      }
    if (traction_free.empty())
      check_net_flux(triangulation);
  }

  void
  Boundaries::check_net_flux(const Triangulation<2> &triangulation) const
  {
    const QGauss<1> gauss(8);
    double          net   = 0;
    double          scale = 0;
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        {
          if (!face->at_boundary() ||
              velocities.count(face->boundary_id()) == 0)
            continue;
          const Tensor<1, 2> span = face->vertex(1) - face->vertex(0);
          const Tensor<1, 2> normal =
            std::copysign(
              1., cross_product_2d(span) * (face->center() - cell->center())) *
            cross_product_2d(span);
          for (unsigned int q = 0; q < gauss.size(); ++q)
            {
              const auto velocity = velocities.at(face->boundary_id())(
                face->vertex(0) + gauss.point(q)[0] * span, {});
              net += gauss.weight(q) * (velocity * normal);
              scale += gauss.weight(q) * velocity.norm() * span.norm();
            }
        }
    require(std::abs(net) <= 1e-3 * scale,
            "The domain is closed, but the velocities give a net outflow of ",
            net,
            ". Balance them, or make a boundary traction free.");
  }
} // namespace flow
