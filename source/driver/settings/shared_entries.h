// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/settings.h>

#include "offline/study.h"

// The .prm entries that every program has, and the options that they fill.
namespace dtm::internal
{
  void
  declare_shared_entries(Settings &settings);

  constexpr const char *sampling_names = "random|grid|latin hypercube|sobol";

  Sampling
  sampling_entry(const Settings &settings, const std::string &path);

  TrainingOptions
  training_options(const Settings &settings);

  StudyOptions
  study_options(const Settings &settings);

  QueryOptions
  query_options(const Settings &settings);

  NonlinearOptions
  nonlinear_options(const Settings &settings);

  dtm::LinearSolver
  linear_solver(const Settings &settings, bool suits_multigrid);
} // namespace dtm::internal
