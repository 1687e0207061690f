// SPDX-License-Identifier: LGPL-2.1-or-later

#include "boundaries.h"

#include <dtm/base/errors.h>
#include <dtm/base/expression.h>
#include <dtm/base/text.h>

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
  Boundaries::of_cylinder_benchmark()
  {
    dtm::Settings settings;
    declare(settings);
    settings.set("Boundaries/Velocity", "0: 1.2 * y * (0.41 - y) / 0.41^2, 0");
    settings.set("Boundaries/Traction free", "1");
    settings.set("Boundaries/Wall", "2, 3");
    settings.set("Forces/Boundaries", "2");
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
  }
} // namespace flow
