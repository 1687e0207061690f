// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/case.h"

namespace dtm::internal
{
  /**
   * Finds the faults of the input that would otherwise show after the work, and
   * warns of entries that have no effect.
   */
  template <int dim>
  void
  check_input(Case<dim> &current);
} // namespace dtm::internal
