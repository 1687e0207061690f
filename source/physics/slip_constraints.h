// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/physics/symmetry.h>

namespace dtm::internal
{
  /** As add_symmetry_constraints(), but a boundary may be curved. Each node
   * then takes the mean normal of its faces. Returns the id of such a boundary,
   * if this rank has one. */
  template <int dim>
  std::optional<unsigned int>
  add_slip_constraints(const dealii::DoFHandler<dim>              &dof_handler,
                       const std::set<dealii::types::boundary_id> &boundaries,
                       const std::vector<DirichletCondition<dim>> &conditions,
                       dealii::AffineConstraints<double>          &constraints);
} // namespace dtm::internal
