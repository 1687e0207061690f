// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/nonlinear/linearization.h"

namespace dtm::internal
{
  /**
   * The translations of the problem's displacement in the current shape, then
   * its rotations, which move a point about as far. There are no columns
   * without such a field. It is collective.
   */
  template <int dim>
  Matrix
  rigid_motions(const Discretization<dim> &discretization);

  /** Such as `x`, or `(0.6, 0.8)`. */
  std::string
  direction_text(Column direction);

  /** Throws an InputError that names a rigid motion which nothing resists. It
   * may assemble the @p jacobian. */
  template <int dim>
  void
  require_held(Discretization<dim> &discretization,
               Linearization<dim>  &jacobian,
               const Parameter     &mu);

  template <int dim>
  bool
  has_displacement(const Problem<dim> &problem)
  {
    return std::any_of(problem.fields.begin(),
                       problem.fields.end(),
                       std::mem_fn(&Field::is_displacement));
  }

  /** The problem must have one. */
  template <int dim>
  unsigned int
  first_displacement_component(const Problem<dim> &problem)
  {
    unsigned int first = 0;
    for (auto field = problem.fields.begin(); !field->is_displacement; ++field)
      first += field->n_components;
    return first;
  }
} // namespace dtm::internal
