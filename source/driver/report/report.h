// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/results/run_findings.h"

namespace dtm::internal
{
  /**
   * Writes one self-contained HTML page from the result file, which must exist,
   * and from the first few solutions. @p model is null after full solves. A
   * Python script draws the page with matplotlib.
   */
  template <int dim>
  void
  write_report(Case<dim>               &current,
               const Summary           &summary,
               const ReducedModel<dim> *model,
               const RunFindings<dim>  &findings);
} // namespace dtm::internal
