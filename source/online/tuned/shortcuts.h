// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

namespace dtm::internal
{
  /** What training has seen that a shape in terms can do without. */
  struct Shortcuts
  {
    /** The physics does not feel that the cells' sizes change. */
    bool keeps_sizes = false;

    /** It is linear, and in the cells that stay it is the same for all
     * parameters. */
    bool sums_fixed_points = false;

    /** The centre of the box, at which they are summed. */
    Parameter center = {};
  };
} // namespace dtm::internal
