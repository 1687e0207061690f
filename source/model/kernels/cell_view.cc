// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/model/cell_view.h>
#include <dtm/model/problem.h>

#include "geometry/nodes/deformed_mesh.h"

#include <numeric>

namespace dtm
{
  template <int dim>
  CellView<dim>::CellView(const internal::DeformedMesh<dim> &mesh,
                          const dealii::DoFHandler<dim>     *dof_handler,
                          const Problem<dim>                &problem,
                          const dealii::UpdateFlags          flags,
                          const dealii::UpdateFlags          face_flags)
    : mesh(mesh)
    , dof_handler(dof_handler)
    , cell_values(mesh.mapping(),
                  *problem.element,
                  problem.quadrature,
                  flags | dealii::update_JxW_values)
    , is_in_time(internal::is_in_time(problem))
  {
    if (face_flags != dealii::update_default)
      values_on_face.emplace(
        mesh.mapping(), *problem.element, problem.face_quadrature, face_flags);
  }

  template <int dim>
  const dealii::FEFaceValues<dim> &
  CellView<dim>::face_values(const unsigned int face) const
  {
    internal::require(values_on_face.has_value(),
                      "The kernel asks for face values. Let its "
                      "face_update_flags() say which.");
    internal::reinit_on(
      *values_on_face, mesh.cells()[position], dof_handler, face);
    return *values_on_face;
  }

  template <int dim>
  const std::vector<dealii::types::global_dof_index> &
  CellView<dim>::dof_indices() const
  {
    internal::require(dof_handler != nullptr || stored_dofs != nullptr,
                      "The kernel asks for dof_indices(), which a model of an "
                      "earlier release does not hold. Train again.");
    dofs.resize(cell_values.dofs_per_cell);
    if (dof_handler != nullptr)
      internal::with_dofs(mesh.cells()[position], *dof_handler)
        ->get_dof_indices(dofs);
    else
      std::copy_n(stored_dofs, dofs.size(), dofs.begin());
    return dofs;
  }

  template <int dim>
  const dealii::Point<dim> &
  CellView<dim>::vertex(const unsigned int v) const
  {
    // A Lagrange element's first nodes are the vertices.
    return mesh.node(position, v);
  }

  template <int dim>
  dealii::Point<dim>
  CellView<dim>::center() const
  {
    const auto         type = cell_values.get_fe().reference_cell();
    dealii::Point<dim> sum;
    for (const unsigned int v : type.vertex_indices())
      sum += vertex(v);
    return sum / type.n_vertices();
  }

  template <int dim>
  double
  CellView<dim>::diameter() const
  {
    // deal.II takes a simplex's longest edge, and a cube's longest diagonal.
    const auto type    = cell_values.get_fe().reference_cell();
    double     longest = 0;
    for (const unsigned int v : type.vertex_indices())
      for (unsigned int w = 0; w < v; ++w)
        if (type.is_simplex() || v + w + 1 == type.n_vertices())
          longest = std::max(longest, vertex(v).distance(vertex(w)));
    return longest;
  }

  template <int dim>
  double
  CellView<dim>::measure() const
  {
    const auto &weights = cell_values.get_JxW_values();
    return std::accumulate(weights.begin(), weights.end(), 0.);
  }

  template <int dim>
  double
  CellView<dim>::size() const
  {
    return std::pow(measure(), 1. / dim);
  }

  template class CellView<1>;
  template class CellView<2>;
  template class CellView<3>;
} // namespace dtm
