// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/text/progress.h"
#include "model/nonlinear/linearization.h"

namespace dtm::internal
{
  /**
   * Follows a solid from rest as its loads and its boundary values grow
   * together, in steps that adapt. Newton's method needs only to polish the
   * result. The loads are the residual at rest, so they must not follow the
   * displacement.
   *
   * Throws a ComputationError that says how far the load could be raised. It is
   * collective.
   */
  template <int dim>
  Column
  raise_load(Discretization<dim> &discretization,
             Linearization<dim>  &jacobian,
             const Parameter     &mu,
             const Log           &log);
} // namespace dtm::internal
