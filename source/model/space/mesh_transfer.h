// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

namespace dtm::internal
{
  /**
   * Interpolates a solution onto another mesh of the same reference domain. The
   * meshes need not be nested, and the @p source mesh must be serial.
   */
  template <int dim>
  Column
  transfer(Discretization<dim> &source,
           const ColumnView    &u,
           Discretization<dim> &target);
} // namespace dtm::internal
