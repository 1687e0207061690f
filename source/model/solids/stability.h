// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/nonlinear/linearization.h"

namespace dtm::internal
{
  /** False if a solid would buckle away from its equilibrium @p u, which the @p
   * jacobian has just served to find. Only the direct solver can tell. It is
   * collective. */
  template <int dim>
  bool
  is_stable(Discretization<dim>      &discretization,
            const Linearization<dim> &jacobian,
            const ColumnView         &u);

  /** Throws an InputError if a piece of a solid is loose, or hangs on a hinge.
   * The @p jacobian is that at rest. It is collective. */
  template <int dim>
  void
  require_in_one_piece(Discretization<dim> &discretization,
                       Linearization<dim>  &jacobian);
} // namespace dtm::internal
