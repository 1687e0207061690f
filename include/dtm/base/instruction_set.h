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
    /** Four lanes. It needs AVX2 and FMA. */
    avx2 = 4,
    /** Eight lanes. It needs AVX-512 F and DQ. */
    avx512 = 8
  };

  /** The widest set that this processor runs: `baseline`, except on x86-64. */
  InstructionSet
  best_instruction_set();

  /** The enumerator's name. */
  std::string
  to_string(InstructionSet instruction_set);
} // namespace dtm
