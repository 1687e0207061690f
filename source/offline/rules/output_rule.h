// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/basis/basis.h"
#include "offline/checks/output_sizes.h"
#include "offline/quadrature/empirical_quadrature.h"

namespace dtm::internal
{
  struct OutputRule
  {
    CellSample cells;

    /** The root mean square of each output's relative quadrature error. */
    Column noise;
  };

  inline StoppingRule
  stopping_rule_of_outputs(const TrainingOptions &options)
  {
    constexpr double share_of_tolerance = 0.1;
    StoppingRule     rule               = options.output_quadrature;
    if (options.tolerance > 0)
      rule.accuracy =
        std::min(rule.accuracy, share_of_tolerance * options.tolerance);
    return rule;
  }

  /**
   * Trains the one quadrature rule of all outputs that are sums, in the basis
   * of @p wide. The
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
                    const StoppingRule              &stopping_rule,
                    RuleStarts                      &starts,
                    Log                             &log);
} // namespace dtm::internal
