// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/case.h>

namespace dtm::internal
{
  /**
   * Writes one self-contained HTML page from the result file, which must exist,
   * and from @p model at @p mu. A Python script draws it with matplotlib.
   */
  template <int dim>
  void
  write_report(Case<dim>               &current,
               const ReducedModel<dim> &model,
               const Parameter         &mu);
} // namespace dtm::internal
