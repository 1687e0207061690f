// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/nodes/deformed_mesh.h"
#include "model/space/dof_space.h"

// Raviart-Thomas and Nedelec elements.
namespace dtm::internal
{
  /**
   * In cell-wise form, for all of the mesh's cells: the sign that deal.II gives
   * each shape function there, from neighbours and orientations. It is empty
   * for an element that has none. It takes the mesh to its reference shape.
   *
   * A rule's vectors are stored with these signs in them. They then hold for
   * the unit cell's shape functions, whatever becomes of the cell.
   */
  template <int dim>
  Column
  shape_signs(DeformedMesh<dim>                &mesh,
              const dealii::FiniteElement<dim> &element);

  /** Throws an InputError if deal.II joins the element's dofs wrongly on this
   * mesh, as it does for some degrees. It is collective. */
  template <int dim>
  void
  require_conformity(const DeformedMesh<dim>          &mesh,
                     const dealii::FiniteElement<dim> &element,
                     const DofSpace                   &space);
} // namespace dtm::internal
