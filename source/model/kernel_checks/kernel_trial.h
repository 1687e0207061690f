// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

namespace dtm::internal
{
  /**
   * Runs a user's kernel on a few hundred owned cells of the current shape, and
   * on the
   * @p suspects, in a process of its own. Throws an InputError if it crashes
   * for want of an update flag or of a Jacobian, or if one call changes the
   * result of the next.
   */
  template <int dim>
  void
  try_kernel(const Discretization<dim>       &discretization,
             const std::vector<unsigned int> &suspects = {});

} // namespace dtm::internal
