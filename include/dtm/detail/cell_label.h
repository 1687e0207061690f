// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/cell_id.h>
#include <deal.II/grid/tria.h>

#include <array>

namespace dtm::internal
{
  /**
   * A `CellId` as stored files hold it, since deal.II's own packing varies: the
   * coarse cell, 4 * level + dim, and then `dim` bits for each child index.
   */
  using CellKey = std::array<unsigned int, 4>;

  /** Throws an InputError for a level that does not fit. */
  CellKey
  key_of(const dealii::CellId &id, unsigned int dim);

  dealii::CellId
  id_of(const CellKey &key);

  /** What a cell knows about its place in the full mesh. */
  struct CellLabel
  {
    /** The key of stored data, since it does not depend on the partition. */
    CellKey id;

    /** The active cell index, by which messages name the cell. */
    unsigned int index;

    unsigned int material_id;

    /** `numbers::internal_face_boundary_id` where there is a neighbour. */
    std::array<unsigned int, 6> boundary_ids;

    template <int dim>
    static CellLabel
    of(const typename dealii::Triangulation<dim>::active_cell_iterator &cell)
    {
      CellLabel label{
        key_of(cell->id(), dim),
        static_cast<unsigned int>(cell->global_active_cell_index()),
        cell->material_id(),
        {}};
      // p4est renumbers the coarse cells, and a serial mesh does not.
      if (dynamic_cast<const dealii::parallel::distributed::Triangulation<dim>
                         *>(&cell->get_triangulation()) != nullptr)
        {
          typename dealii::Triangulation<dim>::cell_iterator root = cell;
          while (root->level() > 0)
            root = root->parent();
          label.id[0] = root->index();
        }
      label.boundary_ids.fill(dealii::numbers::internal_face_boundary_id);
      for (const unsigned int f : cell->face_indices())
        if (cell->at_boundary(f))
          label.boundary_ids[f] = cell->face(f)->boundary_id();
      return label;
    }
  };
} // namespace dtm::internal
