// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/nodes/check_points.h"
#include "geometry/nodes/mesh_nodes.h"
#include "geometry/nodes/node_mapping.h"

#include <deal.II/dofs/dof_handler.h>

namespace dtm::internal
{
  template <int dim>
  class CellLocator;

  /**
   * A triangulation whose nodes follow a shape map. The triangulation itself
   * never changes: the shape lives in a `MappingFEField`. Full and reduced
   * triangulations both move through this class.
   */
  template <int dim>
  class DeformedMesh
  {
  public:
    /** @p nodes has the slots that mesh_nodes() describes. */
    DeformedMesh(const dealii::Triangulation<dim>       &triangulation,
                 const dealii::FiniteElement<dim>       &node_element,
                 std::shared_ptr<const MovingNodes<dim>> nodes,
                 const dealii::Quadrature<dim>          &quadrature);

    /** Takes the shape @p mu. Do not integrate if a cell comes back inverted.
     */
    [[nodiscard]] std::optional<Inversion>
    move(const Parameter &mu);

    [[nodiscard]] std::optional<Inversion>
    move_to_reference();

    const dealii::Mapping<dim> &
    mapping() const
    {
      return *node_mapping;
    }

    const dealii::FiniteElement<dim> &
    node_element() const
    {
      return *scalar_element;
    }

    /** As relevant_cells() lists them. */
    const std::vector<CellIterator<dim>> &
    cells() const
    {
      return cell_list;
    }

    unsigned int
    n_owned_cells() const
    {
      return n_owned;
    }

    const NodeSet &
    node_set() const
    {
      return nodes->node_set();
    }

    const MovingNodes<dim> &
    moving_nodes() const
    {
      return *nodes;
    }

    /** Where node @p i of a cell is now. */
    const dealii::Point<dim> &
    node(unsigned int cell, unsigned int i) const;

    /** An owned cell that holds @p x, and the unit coordinates in it. */
    std::optional<std::pair<unsigned int, dealii::Point<dim>>>
    locate(const dealii::Point<dim> &x) const;

    /** For finding many points in the owned cells, as they are now. */
    CellLocator<dim>
    locator() const;

    const std::vector<dealii::Point<dim>> &
    node_positions() const
    {
      return positions;
    }

  private:
    std::optional<Inversion>
    update_mapping();

    std::vector<dealii::Point<dim>>
    nodes_of(unsigned int cell) const;

    std::unique_ptr<const dealii::FiniteElement<dim>> scalar_element;

    std::shared_ptr<const MovingNodes<dim>> nodes;
    std::vector<dealii::Point<dim>>         positions;
    unsigned int                            nodes_per_cell;
    ValidityCheck<dim>                      validity_check;

    std::vector<CellIterator<dim>> cell_list;
    unsigned int                   n_owned = 0;
    dealii::DoFHandler<dim>        dof_handler;
    GhostedVector                  position_field;

    /** The entry of the field for each slot and direction. */
    std::vector<unsigned int> field_entries;

    std::unique_ptr<NodeMapping<dim>> node_mapping;
  };
} // namespace dtm::internal
