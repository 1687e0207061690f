// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/walls/wall_distance.h"
#include "model/kernels/cell_cursor.h"
#include "online/assembly/bound_sample.h"

#include <deal.II/grid/tria.h>

namespace dtm::internal
{
  /**
   * The cells of a sample, rebuilt in order as a triangulation of their own,
   * with one thread's cursor on it.
   *
   * Each keeps its vertex order, and so its local dof order. No two share a
   * vertex, which leaves no face orientation or hanging node to reconcile.
   */
  template <int dim>
  class ReducedTriangulation
  {
  public:
    /** The sample must have a cell, and outlive this object. */
    explicit ReducedTriangulation(const BoundSample<dim> &bound);

    /** @p mu must live until the next call. */
    [[nodiscard]] std::optional<Inversion>
    move(const Parameter &mu);

    /** After a move. The @p past is cell-wise, or null for zero. Both must live
     * until the next call. */
    void
    set_step(const Parameter &instant,
             const double     new_factor,
             const double    *new_past)
    {
      mu     = &instant;
      factor = new_factor;
      past   = new_past;
    }

    /** Puts the triangulation's own vertices at the deformed or at the
     * reference nodes. */
    void
    place_vertices(bool deformed);

    /** The cursor, taken there. */
    const CellCursor<dim> &
    at(const Place &place);

    /** As shape_signs() gives them for these cells, which have other neighbours
     * than the originals. */
    const Column &
    signs() const
    {
      return own_signs;
    }

  private:
    const CellSample                           &sample;
    const Parameter                            *mu     = nullptr;
    double                                      factor = 0;
    const double                               *past   = nullptr;
    std::unique_ptr<dealii::Triangulation<dim>> triangulation;
    DeformedMesh<dim>                           mesh;
    WallDistance<dim>                           wall_distance;
    CellCursor<dim>                             cursor;
    Column                                      own_signs;
  };
} // namespace dtm::internal
