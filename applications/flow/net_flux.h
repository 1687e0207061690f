// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "boundaries.h"

namespace flow
{
  /** In a closed domain, the pinned pressure would swallow a net inflow. So
   * that is an InputError. */
  template <int dim>
  void
  check_net_flux(const Boundaries<dim>            &boundaries,
                 const dealii::Triangulation<dim> &triangulation,
                 const dtm::Problem<dim>          &problem,
                 const dtm::ParameterBox          &variables);
} // namespace flow
