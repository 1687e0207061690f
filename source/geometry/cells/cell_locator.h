// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

#include <deal.II/base/bounding_box.h>
#include <deal.II/fe/fe.h>
#include <deal.II/numerics/rtree.h>

#include <optional>

namespace dtm::internal
{
  /** The coordinates of @p x in the unit cell, for a cell with these nodes. */
  template <int dim>
  std::optional<dealii::Point<dim>>
  unit_coordinates(const dealii::FiniteElement<dim>      &node_element,
                   const std::vector<dealii::Point<dim>> &nodes,
                   const dealii::Point<dim>              &x);

  /** Finds points among curved cells, in logarithmic time. */
  template <int dim>
  class CellLocator
  {
  public:
    using Nodes = std::vector<dealii::Point<dim>>;

    struct Place
    {
      unsigned int       cell;
      dealii::Point<dim> xi;
    };

    CellLocator(const dealii::FiniteElement<dim> &node_element,
                std::vector<Nodes>                cells);

    /** The cells that may hold @p x, the likeliest first. */
    std::vector<unsigned int>
    candidates(const dealii::Point<dim> &x) const;

    /** The unit coordinates, unless they lie over @p slack outside the cell. */
    std::optional<dealii::Point<dim>>
    find_in(unsigned int cell, const dealii::Point<dim> &x, double slack) const;

    /** For a point outside all cells, a place in or beside a near one. */
    Place
    nearest(const dealii::Point<dim> &x) const;

    dealii::Point<dim>
    point_at(const Place &place) const;

  private:
    std::unique_ptr<dealii::FiniteElement<dim>>                      element;
    std::vector<Nodes>                                               cells;
    dealii::RTree<std::pair<dealii::BoundingBox<dim>, unsigned int>> tree;
  };
} // namespace dtm::internal
