// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/meshes/shape_entries.h"

#include <dtm/geometry/boundary_extension.h>
#include <dtm/geometry/free_form.h>
#include <dtm/geometry/gordon_hall.h>
#include <dtm/geometry/radial_basis.h>

#include "base/text/text.h"
#include "driver/meshes/formula_map.h"
#include "driver/settings/entry_syntax.h"

#include <regex>

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    class ShapeReader
    {
    public:
      using Point = dealii::Point<dim>;
      using Map   = std::shared_ptr<const ShapeMap<dim>>;

      ShapeReader(const Settings &settings, const ParameterBox &box)
        : settings(settings)
        , box(box)
      {
      }

      static typename FunctionMap<dim>::Function
      displacement(const Expression &formulas)
      {
        return [=](const Point &x, const Parameter &mu) {
          return point_at(formulas.finite_values(&x[0], dim, mu));
        };
      }

      Map
      expressions() const
      {
        const char *const path = "Shape/Displacement";
        return std::make_shared<FormulaMap<dim>>(
          Expression(settings.text(path), variables_of(dim, box), dim, path),
          box);
      }

      Map
      free_form() const
      {
        const std::string path = "Shape/Free-form motions";
        std::vector<typename FreeFormMap<dim>::Control> controls;
        for (const auto &[key, text] : keyed_pieces(settings.text(path)))
          controls.push_back({indices(key, path), motion(text, path)});
        const auto corners = numbers(
          settings.text("Shape/Free-form box"), 2 * dim, "Shape/Free-form box");
        return std::make_shared<FreeFormMap<dim>>(
          point_at(&corners[0]),
          point_at(&corners[dim]),
          indices(settings.text("Shape/Free-form points"),
                  "Shape/Free-form points"),
          controls);
      }

      Map
      radial_basis() const
      {
        const std::string path = "Shape/Radial points";
        std::vector<typename RadialBasisMap<dim>::Control> controls;
        for (const auto &[key, text] : keyed_pieces(settings.text(path)))
          controls.push_back(
            {point_at(numbers(key.empty() ? text : key, dim, path).data()),
             key.empty() ? Motion<dim>() : motion(text, path)});
        return std::make_shared<RadialBasisMap<dim>>(
          controls, settings.number("Shape/Radial radius"));
      }

      Map
      regions() const
      {
        using GordonHall =
          std::conditional_t<dim == 2, GordonHallMap, GordonHallMap3D>;
        std::vector<typename GordonHall::Region> all;
        for (const std::string &text :
             split(settings.text("Shape/Regions"), ';'))
          if (!text.empty())
            read_region(text, all.emplace_back());
        return std::make_shared<GordonHall>(
          all,
          numbers(settings.text("Shape/Reference parameter"),
                  box.size(),
                  "Shape/Reference parameter"));
      }

    private:
      static Point
      point_at(const double *coordinates)
      {
        Point x;
        std::copy_n(coordinates, dim, &x[0]);
        return x;
      }

      static std::vector<double>
      numbers(const std::string &text,
              const std::size_t  n,
              const std::string &path)
      {
        auto values = parse_numbers(text, path);
        require(values.size() == n,
                path,
                ": \"",
                text,
                "\" has ",
                values.size(),
                " numbers. Give ",
                n,
                ".");
        return values;
      }

      static std::array<unsigned int, dim>
      indices(const std::string &text, const std::string &path)
      {
        std::array<unsigned int, dim> result{};
        const auto                    values = numbers(text, dim, path);
        for (unsigned int d = 0; d < dim; ++d)
          {
            require(values[d] >= 0 && values[d] < 1e6 &&
                      values[d] == std::floor(values[d]),
                    path,
                    ": ",
                    values[d],
                    " is no count or index. Give a whole number.");
            result[d] = unsigned(values[d]);
          }
        return result;
      }

      Motion<dim>
      motion(const std::string &text, const std::string &path) const
      {
        return [formulas = Expression(text, box.names(), dim, path)](
                 const Parameter &mu) {
          return point_at(formulas.values(nullptr, 0, mu));
        };
      }

      /** "corners | side: formulas | ...", where || belongs to a formula. */
      template <typename Region>
      void
      read_region(const std::string &text, Region &region) const
      {
        const std::string path   = "Shape/Regions";
        const auto        pieces = keyed_pieces(
          std::regex_replace(text, std::regex("([^|])\\|([^|])"), "$1;$2"));
        region.corners = [formulas = Expression(pieces.at(0).second,
                                                box.names(),
                                                dim << dim,
                                                path)](const Parameter &mu) {
          const double *const          values = formulas.values(nullptr, 0, mu);
          std::array<Point, 1U << dim> corners;
          for (unsigned int v = 0; v < corners.size(); ++v)
            corners[v] = point_at(values + dim * v);
          return corners;
        };

        auto variables = box.names();
        variables.insert(variables.begin(), "t");
        if (dim == 3)
          variables.insert(variables.begin(), "s");
        for (std::size_t i = 1; i < pieces.size(); ++i)
          {
            require(
              dealii::Patterns::Integer(0, 2 * dim - 1).match(pieces[i].first),
              path,
              ": \"",
              pieces[i].first,
              "\" is no side. Write \"| side: formulas\", with a side from 0 "
              "to ",
              2 * dim - 1,
              ".");
            const Expression formulas(pieces[i].second, variables, dim, path);
            if constexpr (dim == 2)
              region.edges[std::stoul(pieces[i].first)].curve =
                [=](const double t, const Parameter &mu) {
                  return point_at(formulas.values(&t, 1, mu));
                };
            else
              region.faces[std::stoul(pieces[i].first)] =
                [=](const double s, const double t, const Parameter &mu) {
                  return point_at(
                    formulas.values(std::array{s, t}.data(), 2, mu));
                };
          }
      }

      const Settings     &settings;
      const ParameterBox &box;
    };
  } // namespace

  void
  declare_shape_entries(Settings &settings)
  {
    const auto declare = [&](const char *path, const char *documentation) {
      settings.declare(path, "", dealii::Patterns::Anything(), documentation);
    };
    declare("Parameters/Ranges",
            "Entries \"name: lower, upper\" between semicolons. Every "
            "expression may use these names.");
    declare("Shape/Displacement",
            "Expressions in x, y and z of the mesh as it was read. All the "
            "maps of this section add up.");
    declare("Shape/Boundary displacements",
            "Entries \"boundary: dx, dy\". They are extended into the volume, "
            "and other boundaries stay.");
    declare("Shape/Sliding boundaries",
            "Straight or plane boundaries whose nodes move along them under "
            "those displacements.");
    declare("Shape/Free-form box", "Its lower corner, then its upper one.");
    declare("Shape/Free-form points",
            "The lattice's points in each direction.");
    declare("Shape/Free-form motions",
            "Entries \"i, j: dx, dy\" for the lattice points that move, "
            "counted from 0.");
    declare("Shape/Radial points",
            "Control points of a radial basis: \"x, y: dx, dy\", or \"x, y\" "
            "for a fixed one.");
    settings.declare("Shape/Radial radius",
                     "0",
                     dealii::Patterns::Double(0),
                     "How far a control point reaches. With 0, everywhere.");
    declare("Shape/Regions",
            "Gordon-Hall regions: the corners' coordinates, then \"| side: x, "
            "y\" in t (in 3D, s and t) for each curved side.");
    declare("Shape/Reference parameter",
            "Where the regions fit the mesh as it was read.");
  }

  std::vector<ParameterRange>
  named_ranges(const Settings &settings, const std::string &path)
  {
    std::vector<ParameterRange> ranges;
    for (const auto &[name, text] : keyed_pieces(settings.text(path)))
      {
        const auto bounds = parse_numbers(text, path);
        require(
          !name.empty() && bounds.size() == 2,
          path,
          ": \"",
          text,
          "\" is no range. Write \"name: lower, upper\", with decimal points.");
        ranges.push_back({name, bounds[0], bounds[1]});
      }
    return ranges;
  }

  ParameterBox
  parameter_box(const Settings &settings)
  {
    const std::string path   = "Parameters/Ranges";
    const auto        ranges = named_ranges(settings, path);
    for (const auto &[name, lower, upper] : ranges)
      {
        require(name.size() < 100 &&
                  std::regex_match(name, std::regex("[A-Za-z][A-Za-z0-9_]*")) &&
                  !std::regex_match(name, std::regex("[xyz]|pi")),
                path,
                ": \"",
                name,
                "\" cannot name a parameter. Write \"name: lower, upper\", "
                "with letters, digits and _, but not x, y, z or pi.");
        require(settings.text("Shape/Regions").empty() ||
                  (name != "s" && name != "t"),
                path,
                ": Shape/Regions uses s and t. Choose another name than ",
                name,
                ".");
      }
    return ParameterBox(ranges);
  }

  template <int dim>
  void
  add_shape(const Settings                                          &settings,
            const Labels                                            &boundaries,
            const std::function<void(dealii::Triangulation<dim> &)> &make_mesh,
            Problem<dim>                                            &problem)
  {
    problem.parameters = parameter_box(settings);
    const ShapeReader<dim> reader(settings, problem.parameters);

    // The first entry turns a map on, and the others belong to it.
    const auto is_given = [&](const std::vector<std::string> &keys) {
      const bool is_on = !settings.text("Shape/" + keys[0]).empty();
      for (const std::string &key : keys)
        if (const std::string text = settings.text("Shape/" + key); is_on)
          problem.settings["Shape/" + key] = text;
        else
          require(text.empty() || text == "0",
                  "Shape/",
                  key,
                  " has no effect without Shape/",
                  keys[0],
                  ". Give both, or neither.");
      return is_on;
    };

    std::vector<std::shared_ptr<const ShapeMap<dim>>> maps;
    if (is_given({"Displacement"}))
      maps.push_back(reader.expressions());
    if (is_given({"Free-form motions", "Free-form box", "Free-form points"}))
      maps.push_back(reader.free_form());
    if (is_given({"Radial points", "Radial radius"}))
      maps.push_back(reader.radial_basis());
    if (is_given({"Regions", "Reference parameter"}))
      maps.push_back(reader.regions());
    const std::string sliding_path = "Shape/Sliding boundaries";
    const std::string sliding      = settings.text(sliding_path);
    require(sliding.empty() || is_given({"Boundary displacements"}),
            sliding_path,
            " has no effect without Shape/Boundary displacements. Give both, "
            "or neither.");
    if (!sliding.empty())
      problem.settings[sliding_path] = sliding;
    if (is_given({"Boundary displacements"}))
      {
        Claims claims(settings, boundaries);
        const typename BoundaryExtensionMap<dim>::Sliding sliding_boundaries{
          claims.list(sliding_path), [boundaries](const unsigned int id) {
            return boundaries.describe(id);
          }};

        const char *const path = "Shape/Boundary displacements";
        typename BoundaryExtensionMap<dim>::Displacements displacements;
        for (const auto &[id, formulas] :
             claims.formulas(path, dim, problem.parameters, dim))
          displacements[id] = reader.displacement(formulas);

        maps.push_back(std::make_shared<BoundaryExtensionMap<dim>>(
          make_mesh, displacements, problem.parameters, sliding_boundaries));
      }
    if (!maps.empty())
      problem.shape_map = std::make_shared<CombinedMap<dim>>(maps);
  }

  template void
  add_shape(const Settings &,
            const Labels &,
            const std::function<void(dealii::Triangulation<2> &)> &,
            Problem<2> &);
  template void
  add_shape(const Settings &,
            const Labels &,
            const std::function<void(dealii::Triangulation<3> &)> &,
            Problem<3> &);
} // namespace dtm::internal
