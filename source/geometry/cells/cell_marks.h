// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/nodes/mesh_nodes.h"

#include <array>

namespace dtm::internal
{
  /** What a program may have written on a cell and its faces, beyond a
   * CellLabel. */
  struct CellMarks
  {
    struct Marks
    {
      unsigned int manifold_id;

      /** It is 0 where the program keeps user pointers instead. */
      unsigned int user_index;
      unsigned int user_flag;
    };

    Marks                cell;
    std::array<Marks, 6> faces;

    template <int dim>
    static CellMarks
    of(const CellIterator<dim> &cell);

    template <int dim>
    void
    write_on(const CellIterator<dim> &copy) const;
  };

  /**
   * Makes a face of a cell without neighbours deny that it is at the boundary.
   * The cell then stands in for its own neighbour.
   */
  template <int dim>
  void
  make_interior(const CellIterator<dim> &cell, unsigned int face);
} // namespace dtm::internal
