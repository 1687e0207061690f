// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/instruction_set.h>

namespace dtm
{
  InstructionSet
  best_instruction_set()
  {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
      return InstructionSet::avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
      return InstructionSet::avx2;
#endif
    return InstructionSet::baseline;
  }

  std::string
  to_string(const InstructionSet instruction_set)
  {
    if (instruction_set == InstructionSet::avx512)
      return "avx512";
    return instruction_set == InstructionSet::avx2 ? "avx2" : "baseline";
  }
} // namespace dtm
