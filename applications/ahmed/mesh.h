// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/compatibility.h>

#include <deal.II/grid/tria.h>

namespace ahmed
{
  /** Meshes the reference shape with Gmsh, with manifolds on the round nose. */
  void
  generate_mesh(double                         wall_size,
                const dtm::ReferenceCellOf<2> &cell_type,
                dealii::Triangulation<2>      &triangulation);
} // namespace ahmed
