// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/discretization.h>

namespace dtm::internal
{
  /**
   * Runs a user's kernel on one owned cell of each kind, in a process of its
   * own. Throws an InputError if it crashes for want of an update flag, or if
   * one call changes the result of the next.
   */
  template <int dim>
  void
  try_kernel(const Discretization<dim> &discretization);
} // namespace dtm::internal
