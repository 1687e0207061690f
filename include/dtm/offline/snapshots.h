// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/algebra/dense.h>
#include <dtm/base/progress.h>
#include <dtm/model/full_model.h>

namespace dtm::internal
{
  /**
   * The full solution at each parameter, in a column. All shapes are checked
   * for inverted cells before the first solve.
   */
  template <int dim>
  Matrix
  compute_snapshots(FullModel<dim>               &full,
                    const std::vector<Parameter> &parameters,
                    const Log                    &log,
                    const std::string            &label);
} // namespace dtm::internal
