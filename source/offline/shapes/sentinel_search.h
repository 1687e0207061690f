// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/text/progress.h"
#include "model/space/discretization.h"
#include "online/assembly/sentinels.h"

namespace dtm::internal
{
  /**
   * Follows random rays from the centre of the box to far outside it. Wherever
   * the full mesh is inverted but no sentinel is, the most crushed cell becomes
   * one. It ends after many rays that add none, or after a few if it @p
   * is_brief. It is collective.
   */
  template <int dim>
  Sentinels
  find_sentinels(const Discretization<dim> &discretization,
                 std::uint64_t              seed,
                 bool                       is_brief,
                 Log                       &log);
} // namespace dtm::internal
