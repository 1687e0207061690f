// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/algebra/dense.h>

namespace dtm::internal
{
  /**
   * The greedy interpolation points of the empirical interpolation method: one
   * row of @p basis for each of its independent columns. Point m is where
   * column m differs most from its interpolant by the columns before it.
   */
  std::vector<unsigned int>
  eim_points(Matrix basis);
} // namespace dtm::internal
