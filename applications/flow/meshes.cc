// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meshes.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>

#include <numeric>

namespace flow
{
  using namespace dealii;

  namespace
  {
    /** @p n steps that sum to @p length, each @p growth times the last up to @p
     * cap. */
    std::vector<double>
    steps(const unsigned int n,
          const double       length,
          const double       growth,
          const double       cap)
    {
      std::vector<double> sizes(n);
      for (unsigned int i = 0; i < n; ++i)
        sizes[i] = std::min(std::pow(growth, i), cap);
      const double sum = std::accumulate(sizes.begin(), sizes.end(), 0.);
      for (double &size : sizes)
        size *= length / sum;
      return sizes;
    }

    /** Rings of eight cells between the @p radii, and then to a square. */
    void
    make_rings(const std::vector<double> &radii, Triangulation<2> &rings)
    {
      std::vector<Point<2>>    vertices;
      std::vector<CellData<2>> cells;
      for (unsigned int ring = 0; ring < radii.size(); ++ring)
        for (unsigned int i = 0; i < 8; ++i)
          {
            const bool   is_corner = ring + 1 == radii.size() && i % 2 == 1;
            const double r = radii[ring] * (is_corner ? std::sqrt(2.) : 1);
            vertices.emplace_back(r * std::cos(numbers::PI_4 * i),
                                  r * std::sin(numbers::PI_4 * i));
            const unsigned int here = 8 * ring + i,
                               next = 8 * ring + (i + 1) % 8;
            if (ring > 0)
              cells.emplace_back().vertices = {here - 8, here, next - 8, next};
          }
      rings.create_triangulation(vertices, cells, {});
    }
  } // namespace

  void
  make_cylinder_mesh(Triangulation<2> &triangulation)
  {
    GridGenerator::channel_with_cylinder(triangulation, 0.03, 2, 2.0, true);
  }

  void
  make_cylinder_mesh(Triangulation<3> &triangulation)
  {
    const Point<2>   center(0.5, 0.2);
    Triangulation<2> whole, around, rings, plane;
    GridGenerator::subdivided_hyper_rectangle(
      whole,
      std::vector<std::vector<double>>{
        {0.25, 0.15, 0.1, 0.1, 0.1, 0.15, 0.25, 0.35, 0.5, 0.55},
        {0.1, 0.1, 0.1, 0.11}},
      Point<2>(),
      Point<2>(2.5, 0.41));
    std::set<Triangulation<2>::active_cell_iterator> square;
    for (const auto &cell : whole.active_cell_iterators())
      if (cell->center().distance(center) < 0.1)
        square.insert(cell);
    GridGenerator::create_triangulation_with_removed_cells(
      whole, square, around);
    make_rings({0.05, 0.06, 0.077, 0.1}, rings);
    GridTools::shift(center, rings);
    GridGenerator::merge_triangulations(around, rings, plane, 1e-9);
    GridGenerator::extrude_triangulation(
      plane, {0, 0.07, 0.205, 0.34, 0.41}, triangulation);

    const auto radius = [&](const Point<3> &x) {
      return center.distance({x[0], x[1]});
    };
    triangulation.set_manifold(
      0, CylindricalManifold<3>(Point<3>(0, 0, 1), Point<3>(0.5, 0.2, 0)));
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        if (radius(cell->center()) < 0.07)
          cell->set_all_manifold_ids(0);
        for (const auto &face : cell->face_iterators())
          if (const Point<3> x = face->center(); face->at_boundary())
            face->set_boundary_id(x[0] < 1e-9       ? 0 :
                                  x[0] > 2.5 - 1e-9 ? 1 :
                                  radius(x) < 0.049 ? 2 :
                                                      3);
      }
  }

  void
  make_fine_cylinder_mesh(Triangulation<2> &triangulation)
  {
    GridGenerator::channel_with_cylinder(triangulation, 0.03, 5, 2.0, true);
    triangulation.refine_global(2);
  }

  void
  make_flat_plate_mesh(Triangulation<2> &triangulation)
  {
    auto along = steps(6, 1. / 3, 2, 1e9);
    std::reverse(along.begin(), along.end());
    const auto on_plate = steps(20, 2, 1.7, 30);
    along.insert(along.end(), on_plate.begin(), on_plate.end());
    GridGenerator::subdivided_hyper_rectangle(
      triangulation,
      std::vector<std::vector<double>>{along, steps(22, 1, 1.6, 1e9)},
      Point<2>(-1. / 3, 0),
      Point<2>(2, 1),
      true);
    for (const auto &face : triangulation.active_face_iterators())
      if (face->at_boundary() && face->boundary_id() == 2 &&
          face->center()[0] < 0)
        face->set_boundary_id(4);
  }
} // namespace flow
