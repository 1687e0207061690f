// SPDX-License-Identifier: LGPL-2.1-or-later

#include "meshes.h"

#include <deal.II/grid/grid_generator.h>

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
  } // namespace

  void
  make_cylinder_mesh(Triangulation<2> &triangulation)
  {
    GridGenerator::channel_with_cylinder(triangulation, 0.03, 2, 2.0, true);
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
