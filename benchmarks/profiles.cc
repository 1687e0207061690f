// SPDX-License-Identifier: LGPL-2.1-or-later

// Reads and meshes each profile file on the command line, and prints a line for
// each: how far the curve is from the points, and whether all cells are valid.

#include <dtm/driver/settings.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>

#include <nlohmann/json.hpp>
#include <polar/mesh.h>
#include <polar/profile_map.h>

#include <iostream>

namespace
{
  using namespace dealii;

  /** At 0 and 10 degrees, by the Jacobian on a grid in each cell. */
  bool
  has_valid_mesh(const polar::Profile &profile)
  {
    Triangulation<2> mesh;
    polar::make_c_mesh(profile, {1e6, true}, mesh);
    const FE_Q<2>         element(2);
    const MappingQ<2>     mapping(2);
    FEValues<2>           values(mapping,
                       element,
                       Quadrature<2>(element.get_unit_support_points()),
                       update_quadrature_points);
    std::vector<Point<2>> nodes;
    for (const auto &cell : mesh.active_cell_iterators())
      {
        values.reinit(cell);
        const auto &points = values.get_quadrature_points();
        nodes.insert(nodes.end(), points.begin(), points.end());
      }
    auto turned = nodes;
    polar::ProfileMap(profile, {profile, 0, {}}).bind(nodes)({10}, turned);
    nodes.insert(nodes.end(), turned.begin(), turned.end());

    const QGaussLobatto<2> grid(4);
    for (const Point<2> &xi : grid.get_points())
      {
        std::array<Tensor<1, 2>, 9> gradients;
        for (unsigned int i = 0; i < 9; ++i)
          gradients[i] = element.shape_grad(i, xi);
        for (std::size_t first = 0; first < nodes.size(); first += 9)
          {
            Tensor<2, 2> jacobian;
            for (unsigned int i = 0; i < 9; ++i)
              jacobian +=
                outer_product(nodes[first + i] - nodes[first], gradients[i]);
            if (!(determinant(jacobian) > 0))
              return false;
          }
      }
    return true;
  }

  nlohmann::json
  examine(const std::string &file)
  {
    dtm::Settings settings;
    settings.declare("File", "", Patterns::Anything(), "");
    settings.set("File", file);
    const polar::Profile profile(polar::outline_of(
      polar::read_points(settings.file_text("File", "profile"))));

    const auto &points = profile.outline.points;
    double      miss   = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
      {
        const auto side =
          i < profile.outline.nose ? polar::upper : polar::lower;
        const double xi = profile.coordinates(points[i].z, side).real();
        miss = std::max(miss, std::abs(profile.point(xi) - points[i].z));
      }
    std::vector<double> upper, lower;
    for (unsigned int i = 1; i < 50; ++i)
      {
        upper.push_back(profile.at_station(polar::upper, i / 50.).imag());
        lower.push_back(profile.at_station(polar::lower, i / 50.).imag());
      }
    return {{"points", points.size()},
            {"miss", miss},
            {"gap", profile.gap},
            {"upper", upper},
            {"lower", lower},
            {"warnings", profile.outline.warnings},
            {"is_valid", has_valid_mesh(profile)}};
  }
} // namespace

int
main(int argc, char **argv)
{
  for (const std::string &file :
       std::vector<std::string>(argv + 1, argv + argc))
    {
      nlohmann::json found;
      try
        {
          found = examine(file);
        }
      catch (const dtm::InputError &error)
        {
          found["refusal"] = error.what();
        }
      catch (const std::exception &error)
        {
          found["failure"] = error.what();
        }
      found["file"] = file;
      std::cout << found << std::endl;
    }
}
