// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/equations/reduced_assembler.h"

#include <memory>

namespace dtm::internal
{
  /** A problem's outputs, on a sample whose tests are the reactions'. */
  class OutputSums
  {
  public:
    explicit OutputSums(std::unique_ptr<ReducedAssembler> of_outputs)
      : assembler(std::move(of_outputs))
      , n_own(assembler->sizes.n_outputs)
      , reactions(assembler->sizes.n_tests)
    {
    }

    /** On the shape that the assembler has been moved to. */
    void
    evaluate(const Column &coefficients, Eigen::Ref<Column> values)
    {
      if (n_own > 0)
        assembler->outputs(coefficients, values.head(n_own));
      if (reactions.size() > 0)
        assembler->assemble(coefficients, reactions, nullptr);

      values.tail(reactions.size()) = reactions;
    }

    const std::unique_ptr<ReducedAssembler> assembler;

  private:
    Index  n_own;
    Column reactions;
  };
} // namespace dtm::internal
