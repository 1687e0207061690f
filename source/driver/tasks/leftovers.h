// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/tasks/task.h"

#include <filesystem>

namespace dtm::internal
{
  /** What an earlier run left must not pass for this run's results. */
  void
  remove_old_results(const std::filesystem::path &output,
                     const Task                  &task,
                     bool                         with_fields);

  /** The snapshots that served only to go on after an interruption. */
  void
  remove_restart_files(const std::filesystem::path &folder);
} // namespace dtm::internal
