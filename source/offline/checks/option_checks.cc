// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/checks/option_checks.h"

#include <dtm/base/errors.h>

namespace dtm::internal
{
  TrainingOptions
  validated(TrainingOptions options)
  {
    require(options.tolerance >= 0 && options.tolerance < 1,
            "The tolerance is ",
            options.tolerance,
            ". Give a relative error between 0 and 1.");
    if (options.tolerance > 0)
      {
        options.n_modes       = 0;
        options.eim_tolerance = std::min(
          options.eim_tolerance, 1e-4 * options.tolerance * options.tolerance);
      }
    require(options.n_snapshots > 0 || !options.parameters.empty(),
            "Training needs at least one snapshot.");
    require(std::max<std::size_t>(options.n_snapshots,
                                  options.parameters.size()) <= 100000 &&
              options.n_modes <= 1000,
            "The limits are 100000 snapshots and 1000 modes. Ask for fewer.");
    require(options.n_estimator_parameters > 0,
            "The estimator needs at least one training parameter.");
    require(options.test_functions_per_mode >= 1,
            "LSPG needs at least one test function for each mode.");
    for (const auto &[name, value] :
         {std::pair("POD", options.pod_tolerance),
          {"EIM", options.eim_tolerance},
          {"test space", options.test_space_tolerance},
          {"estimator's space", options.estimator_space_tolerance}})
      require(value >= 0 && value < 1,
              "The ",
              name,
              " tolerance is ",
              value,
              ". Give a fraction of at least 0 and below 1.");
    for (const auto &[name, rule] :
         {std::pair("solve", options.quadrature),
          {"estimator", options.estimator_quadrature},
          {"output", options.output_quadrature}})
      require(rule.tolerance > 0 || (rule.tolerance == 0 && rule.accuracy > 0),
              "The ",
              name,
              " quadrature has accuracy ",
              rule.accuracy,
              " and tolerance ",
              rule.tolerance,
              ". Make one of them positive, and neither negative.");
    return options;
  }
} // namespace dtm::internal
