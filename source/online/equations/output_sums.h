// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/equations/reduced_assembler.h"

#include <memory>

namespace dtm::internal
{
  /** One thread's outputs that are maxima, among a model's candidate nodes. */
  class ReducedMaxima
  {
  public:
    virtual ~ReducedMaxima() = default;

    /** The parameter must live until the next call. */
    virtual void
    move(const Shape &shape) = 0;

    /** As TestedResidual::set_step(). */
    virtual void
    set_step(const TimeStep &step) = 0;

    /** Sets the last of the @p outputs. */
    virtual void
    evaluate(const Column &coefficients, Eigen::Ref<Column> outputs) = 0;
  };

  /** A problem's outputs, on a sample whose tests are the reactions'. */
  class OutputSums
  {
  public:
    explicit OutputSums(std::unique_ptr<ReducedAssembler> of_outputs,
                        std::unique_ptr<ReducedMaxima>    maxima = {})
      : assembler(std::move(of_outputs))
      , maxima(std::move(maxima))
      , n_own(assembler->sizes.n_outputs)
      , reactions(assembler->sizes.n_tests)
    {
    }

    [[nodiscard]] std::optional<Inversion>
    move(const Shape &shape)
    {
      if (maxima)
        maxima->move(shape);
      return assembler->move(shape);
    }

    void
    set_step(const TimeStep &step)
    {
      if (maxima)
        maxima->set_step(step);
      assembler->set_step(step);
    }

    /** On the shape that it has been moved to. */
    void
    evaluate(const Column &coefficients, Eigen::Ref<Column> values)
    {
      if (n_own > 0)
        assembler->outputs(coefficients, values.head(n_own));
      if (reactions.size() > 0)
        assembler->assemble(coefficients, reactions, nullptr);

      values.segment(n_own, reactions.size()) = reactions;
      if (maxima)
        maxima->evaluate(coefficients, values);
    }

  private:
    std::unique_ptr<ReducedAssembler> assembler;
    std::unique_ptr<ReducedMaxima>    maxima;

    Index  n_own;
    Column reactions;
  };
} // namespace dtm::internal
