// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/compatibility.h>
#include <dtm/physics/flow_problem.h>

#include "base/system/communicator.h"

namespace dtm
{
  void
  add_symmetry_constraints(
    const dealii::DoFHandler<2>                &dof_handler,
    const std::set<dealii::types::boundary_id> &boundaries,
    dealii::AffineConstraints<double>          &constraints)
  {
    // deal.II's no-flux constraints do not take triangles.
    using Dofs          = std::array<dealii::types::global_dof_index, 2>;
    const auto &element = dof_handler.get_fe();
    std::map<Dofs, std::vector<dealii::Tensor<1, 2>>> normals;
    std::vector<dealii::types::global_dof_index>      dofs(
      element.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        {
          if (cell->is_artificial() || !cell->at_boundary(f) ||
              boundaries.count(cell->face(f)->boundary_id()) == 0)
            continue;
          cell->get_dof_indices(dofs);
          const dealii::Tensor<1, 2> tangent =
            cell->face(f)->vertex(1) - cell->face(f)->vertex(0);
          for (unsigned int j = 0; j < element.n_dofs_per_face(f); ++j)
            if (const auto [component, node] =
                  element.system_to_component_index(
                    element.face_to_cell_index(j, f));
                component == 0)
              normals[{dofs[element.component_to_system_index(0, node)],
                       dofs[element.component_to_system_index(1, node)]}]
                .push_back(cross_product_2d(tangent) / tangent.norm());
        }

    for (const auto &[velocity, at_node] : normals)
      {
        if (constraints.is_constrained(velocity[0]) ||
            constraints.is_constrained(velocity[1]))
          continue;
        const double               cosine = at_node.front() * at_node.back();
        const dealii::Tensor<1, 2> normal =
          at_node.front() + std::copysign(1., cosine) * at_node.back();
        const unsigned int across =
          std::abs(normal[0]) > std::abs(normal[1]) ? 0 : 1;
        constraints.add_line(velocity[across]);
        if (std::abs(cosine) < 0.9) // a corner
          constraints.add_line(velocity[1 - across]);
        else if (std::abs(normal[1 - across]) > 1e-12)
          constraints.add_entry(velocity[across],
                                velocity[1 - across],
                                -normal[1 - across] / normal[across]);
      }
  }

  void
  add_pressure_reference(const dealii::DoFHandler<2>       &dof_handler,
                         const dealii::Point<2>            &point,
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
            if (const auto dof = dofs[element.component_to_system_index(2, v)];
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
} // namespace dtm
