// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/basis/basis.h"
#include "offline/checks/output_sizes.h"
#include "offline/rules/empirical_quadrature.h"

namespace dtm::internal
{
  struct OutputRule
  {
    CellSample cells;

    /** The root mean square of each output's relative quadrature error. */
    Column noise;
  };

  /**
   * Trains the one quadrature rule of all outputs, in the basis of @p wide. The
   * @p states may have fewer modes, as the answer has @p n_modes. The first @p
   * n_training give the rows. The stopping rule looks at all of them.
   */
  template <int dim>
  OutputRule
  train_output_rule(const Basis<dim>                &basis,
                    FullQuadrature<dim>             &wide,
                    const OutputSizes               &sizes,
                    unsigned int                     n_modes,
                    const std::vector<ReducedState> &states,
                    std::size_t                      n_training,
                    RuleStarts                      &starts,
                    Log                             &log);
} // namespace dtm::internal
