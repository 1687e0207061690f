// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/instruction_set.h>

#include <cstddef>
#include <functional>

// What one core can do at best, as measured now.

namespace dtm::internal
{
  /** The best of many runs of `work()`, which returns a sum to keep. */
  double
  least_seconds(const std::function<double()> &work);

  /** Floating-point operations per second, in fused multiply-adds. */
  double
  peak_rate(InstructionSet instruction_set);

  /** Bytes per second, when it reads this many again and again. */
  double
  read_bandwidth(InstructionSet instruction_set, std::size_t n_bytes);
} // namespace dtm::internal
