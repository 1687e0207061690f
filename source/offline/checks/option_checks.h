// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>

namespace dtm::internal
{
  /** With what a tolerance implies. Throws an InputError if they are unusable.
   */
  TrainingOptions
  validated(TrainingOptions options);
} // namespace dtm::internal
