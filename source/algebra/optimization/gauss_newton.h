// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

namespace dtm::internal
{
  /** A residual r(x), with at least as many entries as x has. */
  class ResidualFunction
  {
  public:
    virtual ~ResidualFunction() = default;

    /** Fills @p residual and, unless it is null, @p jacobian. Both are sized.
     */
    virtual void
    evaluate(const Column &x, Column &residual, Matrix *jacobian) = 0;
  };

  /**
   * Minimises |r(x)| by Gauss-Newton steps with a backtracking line search. For
   * a square system that is Newton's method. It allocates only when
   * constructed.
   */
  class GaussNewton
  {
  public:
    struct Outcome
    {
      bool         converged  = false;
      unsigned int iterations = 0;
    };

    GaussNewton(Index n_residuals, Index n_unknowns);

    /** One full step from @p x, which solves a linear problem. */
    Outcome
    solve_linear(ResidualFunction &function, Column &x);

    /** Iterates from @p x until a step is shorter than @p tolerance. */
    Outcome
    solve(ResidualFunction &function, Column &x, double tolerance);

    /**
     * The last step's length over the shortest that its residual could cause.
     * The Jacobian's condition number is at least about this.
     */
    double
    amplification() const
    {
      return last_amplification;
    }

    /** The last Jacobian's smallest pivot, over its longest column. */
    double
    weakest_pivot() const
    {
      return last_weakest_pivot;
    }

    /** The share of the last residual that no step could remove. */
    double
    misfit() const
    {
      return last_misfit;
    }

  private:
    /** Solves for the step, overwriting the Jacobian and the residual. */
    bool
    compute_step();

    Column residual;
    Matrix jacobian;
    Column step;
    Column trial;
    double last_amplification = 0;
    double last_weakest_pivot = 1;
    double last_misfit        = 0;
  };
} // namespace dtm::internal
