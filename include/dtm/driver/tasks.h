// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/case.h>

namespace dtm::internal
{
  /** Runs the case's task and writes its files. Returns the exit status. */
  template <int dim>
  int
  run_task(Case<dim> &current);
} // namespace dtm::internal
