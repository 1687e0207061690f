// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/reduced_data.h"

namespace dtm::internal
{
  /** Whether every shape and index is one that queries can use. Checksums
   * cannot tell a file that another program has edited. */
  template <int dim>
  bool
  fits_together(const ReducedData &data, const Problem<dim> &problem);
} // namespace dtm::internal
