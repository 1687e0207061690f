// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/grid/tria.h>

namespace flow
{
  /**
   * Schäfer and Turek's channel. Its boundaries are the inflow (0), the outflow
   * (1), the cylinder (2) and the channel's walls (3).
   */
  void
  make_cylinder_mesh(dealii::Triangulation<2> &triangulation);

  /** Their channel in space, with the cylinder along z and the same ids. */
  void
  make_cylinder_mesh(dealii::Triangulation<3> &triangulation);

  /**
   * The plane one with more rings of cells, and 32 faces on the cylinder in
   * place of
   * 8. A displacement of the boundary is only as fine as those are.
   */
  void
  make_fine_cylinder_mesh(dealii::Triangulation<2> &triangulation);

  /**
   * NASA's flat plate, for a Reynolds number of 5e6 per unit length. Its
   * boundaries are the inflow (0), the outflow (1), the plate (2), the top (3)
   * and the stretch ahead of the plate (4).
   */
  void
  make_flat_plate_mesh(dealii::Triangulation<2> &triangulation);
} // namespace flow
