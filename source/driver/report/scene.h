// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/results/run_findings.h"

namespace dtm::internal
{
  /** What the report draws beyond the result file. */
  template <int dim>
  nlohmann::json
  describe_scene(Case<dim>               &current,
                 const Summary           &summary,
                 const ReducedModel<dim> *model);
} // namespace dtm::internal
