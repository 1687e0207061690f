// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/nonlinear/linearization.h"

namespace dtm::internal
{
  /**
   * The diagonal of the mass matrix over each cell's own time step. Where the
   * kernel keeps the default rates, the Jacobian supplies their strength: that
   * has the right units, and is zero for a constraint such as div u = 0.
   */
  template <int dim>
  Column
  pseudo_time_inertia(const Discretization<dim> &discretization,
                      const Linearization<dim>  &jacobian,
                      const Column              &u);
} // namespace dtm::internal
