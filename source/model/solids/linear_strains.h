// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

namespace dtm::internal
{
  /** A warning if the displacement in @p u turns a cell inside out, which a
   * linear law does not notice. It is empty otherwise. It is collective. */
  template <int dim>
  std::string
  doubt_about_strains(const Discretization<dim> &discretization,
                      const ColumnView          &u);
} // namespace dtm::internal
