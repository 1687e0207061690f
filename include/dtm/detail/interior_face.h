// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/grid/tria.h>

#include <array>

namespace dtm::internal
{
  template <int dim>
  using CellIterator =
    typename dealii::Triangulation<dim>::active_cell_iterator;

  /**
   * A face between two cells, described without their triangulation. Where a
   * node hangs, it is the finer cell's face, and that cell is the first.
   */
  struct InteriorFace
  {
    /** The face's vertices in a unit cell, as unit_point() reads them. */
    using Corners = std::array<unsigned int, 4>;

    /** Positions in a list of cells. */
    std::array<unsigned int, 2> cells;
    std::array<Corners, 2>      corners;

    /** Each coordinate is 0, 1/2 or 1: a digit of @p code in base 3. */
    template <int dim>
    static dealii::Point<dim>
    unit_point(unsigned int code)
    {
      dealii::Point<dim> xi;
      for (unsigned int d = 0; d < dim; ++d, code /= 3)
        xi[d] = 0.5 * (code % 3);
      return xi;
    }
  };

} // namespace dtm::internal
