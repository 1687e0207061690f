// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/distributed.h"

namespace dtm::internal
{
  /**
   * The greedy interpolation points of the empirical interpolation method: one
   * row of @p basis for each of its independent columns. Point m is where
   * column m differs most from its interpolant by the columns before it. If the
   * rows are spread over ranks, each gets those of its own.
   */
  std::vector<unsigned int>
  eim_points(Matrix basis, const Communicator &communicator = Communicator());

  /** The basis of the same span that is 1 at one point and 0 at the others. */
  Matrix
  cardinal_basis(const Matrix                    &basis,
                 const std::vector<unsigned int> &points,
                 const Communicator &communicator = Communicator());
} // namespace dtm::internal
