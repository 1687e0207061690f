// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <string>

namespace dtm
{
  /** The vector instructions of the tuned path. The value counts the lanes. */
  enum class InstructionSet : unsigned int
  {
    /** Two lanes, which every machine has. */
    baseline = 2,
    avx2     = 4,
    avx512   = 8
  };

  /** The widest set that this processor runs. */
  InstructionSet
  best_instruction_set();

  std::string
  to_string(InstructionSet instruction_set);
} // namespace dtm
