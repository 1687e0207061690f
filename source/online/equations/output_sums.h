// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/assembly/reduced_assembler.h"

namespace dtm::internal
{
  /** A problem's outputs, on a sample whose tests are the reactions'. */
  class OutputSums
  {
  public:
    template <int dim>
    explicit OutputSums(const BoundSample<dim> &bound,
                        const QueryOptions     &options = {})
      : assembler(make_assembler(bound, 0, options))
      , n_own(bound.problem.kernel->output_names().size())
      , reactions(bound.problem.reactions.size())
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
