// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/interior_face.h>
#include <dtm/geometry/lagrange_element.h>

#include "geometry/nodes/node_set.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

namespace dtm::internal
{
  /** The same cell, seen through a DoFHandler. */
  template <int dim>
  typename dealii::DoFHandler<dim>::active_cell_iterator
  with_dofs(const CellIterator<dim>       &cell,
            const dealii::DoFHandler<dim> &dof_handler)
  {
    return {
      &cell->get_triangulation(), cell->level(), cell->index(), &dof_handler};
  }

  /** Takes FEValues or FEFaceValues to a cell, with its dofs if there are any.
   */
  template <int dim, typename Values, typename... Face>
  void
  reinit_on(Values                        &values,
            const CellIterator<dim>       &cell,
            const dealii::DoFHandler<dim> *dof_handler,
            const Face... face)
  {
    if (dof_handler != nullptr)
      values.reinit(with_dofs(cell, *dof_handler), face...);
    else
      values.reinit(typename dealii::Triangulation<dim>::cell_iterator(cell),
                    face...);
  }

  /** The locally owned cells, followed by the ghost cells. */
  template <int dim>
  std::vector<CellIterator<dim>>
  relevant_cells(const dealii::Triangulation<dim> &triangulation);

  /** A simplex or a hypercube. */
  template <int dim>
  ReferenceCellOf<dim>
  cell_with_vertices(const unsigned int n_vertices)
  {
    return n_vertices == 1U << dim ?
             dealii::ReferenceCells::get_hypercube<dim>() :
             dealii::ReferenceCells::get_simplex<dim>();
  }

  /**
   * The nodes of relevant_cells(), with a slot for each cell and each shape
   * function of @p element. They are placed by @p mapping or, if that is null,
   * by the triangulation's manifolds.
   */
  template <int dim>
  NodeSet
  mesh_nodes(const dealii::Triangulation<dim> &triangulation,
             const dealii::FiniteElement<dim> &element,
             const dealii::Mapping<dim>       *mapping);
} // namespace dtm::internal
