// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

namespace dtm::internal
{
  /**
   * A warning if a peak stress of @p u lies on a support or in a sharp inner
   * corner, in the current shape. It is empty otherwise. It is collective.
   */
  template <int dim>
  std::string
  doubt_about_peaks(const Discretization<dim> &discretization,
                    const ColumnView          &u);
} // namespace dtm::internal
