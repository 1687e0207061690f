// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/results/summary.h"

namespace dtm::internal
{
  /** What the report draws beyond the result file, as JSON. */
  template <int dim>
  std::string
  describe_scene(Case<dim>               &current,
                 const Summary           &summary,
                 const ReducedModel<dim> *model);
} // namespace dtm::internal
