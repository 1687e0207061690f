// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace dtm
{
  /**
   * Adds u . n = 0 on plane boundaries of any direction, for the vector of the
   * first `dim` components. No shape map may turn them. Where a plane meets one
   * of the problem's @p conditions, both hold.
   * @throws InputError if one is curved.
   */
  template <int dim>
  void
  add_symmetry_constraints(
    const dealii::DoFHandler<dim>              &dof_handler,
    const std::set<dealii::types::boundary_id> &boundaries,
    const std::vector<DirichletCondition<dim>> &conditions,
    dealii::AffineConstraints<double>          &constraints);
} // namespace dtm
