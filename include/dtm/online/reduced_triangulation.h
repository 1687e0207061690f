// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/online/cell_sample.h>

#include <deal.II/grid/tria.h>

namespace dtm::internal
{
  /**
   * Rebuilds the sampled cells, in order, as a triangulation of their own.
   *
   * Each keeps its vertex order, and so its local dof order. No two share a
   * vertex, which leaves no face orientation or hanging node to reconcile.
   */
  template <int dim>
  void
  make_reduced_triangulation(const CellSample            &sample,
                             const dealii::ReferenceCell &cell_type,
                             dealii::Triangulation<dim>  &triangulation);
} // namespace dtm::internal
