// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

namespace dtm::internal
{
  /**
   * Compares a user's kernel on every cell and interior face with the same
   * kernel on a reduced triangulation, for the shape @p mu and the solution @p
   * u. It is collective.
   *
   * Throws an InputError if they differ. Otherwise it returns a warning if the
   * kernel looks at the undeformed cell, or else an empty text.
   */
  template <int dim>
  std::string
  compare_kernel(Discretization<dim> &discretization,
                 const Parameter     &mu,
                 const ColumnView    &u);
} // namespace dtm::internal
