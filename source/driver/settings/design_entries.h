// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/settings.h>
#include <dtm/offline/optimize.h>
#include <dtm/online/sweep.h>

// The .prm entries of the tasks optimize and sweep.

namespace dtm::internal
{
  void
  declare_design_entries(Settings &settings);

  OptimizationOptions
  optimization_options(const Settings                 &settings,
                       const ParameterBox             &box,
                       const std::vector<std::string> &output_names);

  SweepOptions
  sweep_options(const Settings &settings);
} // namespace dtm::internal
