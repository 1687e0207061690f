// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/nodes/deformed_mesh.h"

#include <dtm/base/compatibility.h>

#include "geometry/cells/cell_locator.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>

namespace dtm::internal
{
  using namespace dealii;

  template <int dim>
  DeformedMesh<dim>::DeformedMesh(
    const Triangulation<dim>               &triangulation,
    const FiniteElement<dim>               &node_element,
    std::shared_ptr<const MovingNodes<dim>> nodes_,
    const Quadrature<dim>                  &quadrature)
    : scalar_element(node_element.clone())
    , nodes(std::move(nodes_))
    , positions(nodes->at_rest())
    , nodes_per_cell(node_element.n_dofs_per_cell())
    , validity_check(check_points(node_element, quadrature))
    , cell_list(relevant_cells(triangulation))
    , dof_handler(triangulation)
  {
    // Where a system would mix up an edge's nodes, each cell keeps its own.
    const bool is_apart = !systems_turn_edges && dim == 2 &&
                          node_element.reference_cell().is_simplex() &&
                          node_element.degree > 2;
    const FESystem<dim> element(
      *(is_apart ? FE_SimplexDGP<dim>(node_element.degree).clone() :
                   node_element.clone()),
      dim);
    dof_handler.distribute_dofs(element);
    const IndexSet relevant =
      DoFTools::extract_locally_relevant_dofs(dof_handler);
    position_field.reinit(dof_handler.locally_owned_dofs(),
                          relevant,
                          communicator_of(triangulation));
    // Each rank moves its ghost nodes itself, so no values are ever exchanged.
    position_field.set_ghost_state(true);

    std::vector<types::global_dof_index> dofs(element.n_dofs_per_cell());
    for (const auto &cell : cell_list)
      {
        n_owned += cell->is_locally_owned() ? 1 : 0;
        with_dofs(cell, dof_handler)->get_dof_indices(dofs);
        for (unsigned int i = 0; i < nodes_per_cell; ++i)
          for (unsigned int d = 0; d < dim; ++d)
            field_entries.push_back(
              position_field.get_partitioner()->global_to_local(
                dofs[element.component_to_system_index(d, i)]));
      }
    AssertDimension(field_entries.size(), dim * node_set().slots.size());
    node_mapping =
      std::make_unique<NodeMapping<dim>>(dof_handler, position_field);
  }

  template <int dim>
  std::optional<Inversion>
  DeformedMesh<dim>::move(const Parameter &mu)
  {
    nodes->move(mu, positions);
    return update_mapping();
  }

  template <int dim>
  std::optional<Inversion>
  DeformedMesh<dim>::move_to_reference()
  {
    positions = nodes->at_rest();
    return update_mapping();
  }

  template <int dim>
  std::optional<Inversion>
  DeformedMesh<dim>::update_mapping()
  {
    auto entry = field_entries.begin();
    for (const unsigned int node : node_set().slots)
      for (unsigned int d = 0; d < dim; ++d)
        position_field.begin()[*entry++] = positions[node][d];
    return validity_check(coordinates_of(positions), node_set().slots, n_owned);
  }

  template <int dim>
  const Point<dim> &
  DeformedMesh<dim>::node(const unsigned int cell, const unsigned int i) const
  {
    return positions[node_set().slots[cell * nodes_per_cell + i]];
  }

  template <int dim>
  std::vector<Point<dim>>
  DeformedMesh<dim>::nodes_of(const unsigned int cell) const
  {
    std::vector<Point<dim>> result(nodes_per_cell);
    for (unsigned int i = 0; i < nodes_per_cell; ++i)
      result[i] = node(cell, i);
    return result;
  }

  template <int dim>
  CellLocator<dim>
  DeformedMesh<dim>::locator() const
  {
    std::vector<std::vector<Point<dim>>> all(n_owned);
    for (unsigned int cell = 0; cell < n_owned; ++cell)
      all[cell] = nodes_of(cell);
    return {node_element(), std::move(all)};
  }

  template <int dim>
  std::optional<std::pair<unsigned int, Point<dim>>>
  DeformedMesh<dim>::locate(const Point<dim> &x) const
  {
    // A point on the true boundary can lie slightly outside the discrete one.
    std::optional<std::pair<unsigned int, Point<dim>>> nearly;
    for (unsigned int cell = 0; cell < n_owned; ++cell)
      {
        double reach = 0;
        for (unsigned int i = 1; i < nodes_per_cell; ++i)
          reach = std::max(reach, node(cell, 0).distance_square(node(cell, i)));
        if (x.distance_square(node(cell, 0)) > 2 * reach)
          continue;
        if (const auto xi = unit_coordinates(node_element(), nodes_of(cell), x))
          {
            if (node_element().reference_cell().contains_point(*xi, 1e-9))
              return std::pair(cell, *xi);
            if (node_element().reference_cell().contains_point(*xi, 1e-3))
              nearly = {cell, *xi};
          }
      }
    return nearly;
  }

  template class DeformedMesh<1>;
  template class DeformedMesh<2>;
  template class DeformedMesh<3>;
} // namespace dtm::internal
