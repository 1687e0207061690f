// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/instruction_set.h>
#include <dtm/base/parameters.h>

#include <muParser.h>

#include <optional>

namespace dtm::internal
{
  /**
   * muParser's bytecode, run with a point in each lane of a vector register.
   * muParser itself takes one point at a time, and would be most of a query.
   * Both branches of a condition are computed. Threads can share one.
   */
  class VectorFormulas
  {
  public:
    /** Of a parser that has evaluated, and whose variables lie in a row from @p
     * variables. Empty if it cannot be run so. */
    static std::optional<VectorFormulas>
    of(const mu::Parser &parser, const double *variables);

    /** As Expression::values_at(). */
    void
    evaluate(const double    *x,
             unsigned int     dim,
             unsigned int     n,
             const Parameter &mu,
             double          *values) const;

    /** Whether the formulas are sums of terms that each hold at most one of the
     * variables from @p first on, as a factor. */
    bool
    is_affine_from(std::size_t first) const;

  private:
    enum class Function
    {
      /** Called lane by lane. */
      other,
      sign,
      abs,
      sqrt,
      exp,
      log,
      sin,
      cos,
      tanh,
      min,
      max
    };

    struct Step
    {
      mu::SToken  token;
      std::size_t variable    = 0;
      Function    function    = Function::other;
      int         n_arguments = 0;

      /** A power of 2, which a product gives far faster. */
      bool is_square = false;
    };

    static Function
    function_of(const mu::Parser &parser, const mu::SToken &token);

    /** Leaves the results at the start of the @p stack. */
    template <typename Real, typename Variable>
    void
    run(const Variable &variable, Real *stack) const;

    template <typename Real>
    static Real
    call(const Step &step, const Real *arguments);

    static constexpr int most_depth = 64;

    std::vector<Step> steps;
    unsigned int      n_values = 0;
    InstructionSet    widest   = best_instruction_set();
  };
} // namespace dtm::internal
