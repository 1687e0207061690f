// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

namespace dtm::internal
{
  /** The test function of each of the problem's reactions, in a column. */
  template <int dim>
  Matrix
  reaction_tests(const Discretization<dim> &discretization);
} // namespace dtm::internal
