// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/compatibility.h>
#include <dtm/physics/flow_problem.h>

#include "base/system/communicator.h"

#include "physics/slip_constraints.h"

namespace dtm
{
  template <int dim>
  void
  add_symmetry_constraints(
    const dealii::DoFHandler<dim>              &dof_handler,
    const std::set<dealii::types::boundary_id> &boundaries,
    dealii::AffineConstraints<double>          &constraints)
  {
    internal::add_slip_constraints<dim>(
      dof_handler, boundaries, {}, constraints);
  }

  template <int dim>
  void
  add_pressure_reference(const dealii::DoFHandler<dim>     &dof_handler,
                         const dealii::Point<dim>          &point,
                         dealii::AffineConstraints<double> &constraints)
  {
    const auto                                  &element = dof_handler.get_fe();
    std::vector<dealii::types::global_dof_index> dofs(
      element.n_dofs_per_cell());
    std::pair nearest(std::numeric_limits<double>::infinity(),
                      dealii::numbers::invalid_dof_index);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        {
          cell->get_dof_indices(dofs);
          for (const unsigned int v : cell->vertex_indices())
            if (const auto dof =
                  dofs[element.component_to_system_index(dim, v)];
                !constraints.is_constrained(dof))
              nearest =
                std::min(nearest, {point.distance(cell->vertex(v)), dof});
        }

    const internal::Communicator ranks(
      internal::communicator_of(dof_handler.get_triangulation()));
    const auto distances = ranks.concatenate(std::vector{nearest.first});
    const auto dof       = ranks.concatenate(std::vector{
      nearest.second})[std::min_element(distances.begin(), distances.end()) -
                       distances.begin()];
    if (constraints.can_store_line(dof))
      constraints.add_line(dof);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template void add_symmetry_constraints(                                      \
    const dealii::DoFHandler<dim> &,                                           \
    const std::set<dealii::types::boundary_id> &,                              \
    dealii::AffineConstraints<double> &);                                      \
  template void add_pressure_reference(const dealii::DoFHandler<dim> &,        \
                                       const dealii::Point<dim> &,             \
                                       dealii::AffineConstraints<double> &)
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm
