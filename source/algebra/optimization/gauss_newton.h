// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/optimization/small_factors.h"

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

    /**
     * Iterates from @p x until a step is shorter than @p tolerance. With @p
     * reuses_jacobian, a long step is followed by some that cost a residual
     * alone. The last has a fresh Jacobian either way.
     */
    Outcome
    solve(ResidualFunction &function,
          Column           &x,
          double            tolerance,
          bool              reuses_jacobian = false);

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

    /** Goes on from `trial` with the factors at hand, while the steps shrink
     * fast. */
    void
    follow_chord(ResidualFunction &function, double tolerance);

    Column       residual;
    Matrix       jacobian;
    SmallFactors factors;
    Column       step;
    Column       chord;
    Column       trial;
    double       last_amplification = 0;
    double       last_weakest_pivot = 1;
    double       last_misfit        = 0;
  };
} // namespace dtm::internal
