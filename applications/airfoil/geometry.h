// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/shape_map.h>

#include <deal.II/grid/tria.h>

// The chord runs from (0, 0) to (1, 0), in the box (-2, 6) x (-4, 4).
namespace airfoil
{
  constexpr double half_height = 4;

  enum Boundary : dealii::types::boundary_id
  {
    body,
    inflow,
    /** Top, bottom and outflow. */
    far_field
  };

  struct MeshSizes
  {
    unsigned int profile_cells;
    unsigned int wake_cells;
    unsigned int layers;
    double       tip_size;

    /** Whether each quadrilateral is cut in two. */
    bool has_triangles = false;
  };

  /** The reference shape, NACA 0012, with manifolds on its two sides. */
  void
  make_c_grid(const MeshSizes &sizes, dealii::Triangulation<2> &triangulation);

  /** Follows the two thicknesses, and the bumps below and then above, which
   * come after the jets. The mesh crosses its regions' edges. */
  std::shared_ptr<const dtm::ShapeMap<2>>
  shape_map(unsigned int n_bumps = 0);
} // namespace airfoil
