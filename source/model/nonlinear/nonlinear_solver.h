// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/solver_options.h>

#include "model/nonlinear/full_derivatives.h"
#include "model/scales/equation_scales.h"

namespace dtm::internal
{
  /**
   * Solves r(u) = 0 at one parameter, by steps (D / cfl + J) du = -r with a
   * line search. D is a diagonal mass matrix over the kernel's local time step.
   * A finite CFL number is pseudo-time continuation: it grows while steps
   * succeed, and turns into Newton's method. Near the solution, the last
   * factorisation is used again for as long as it contracts well.
   */
  template <int dim>
  class NonlinearSolver
  {
  public:
    /** Newton's method alone, which gives up early. */
    static constexpr double no_pseudo_time =
      std::numeric_limits<double>::infinity();

    NonlinearSolver(Discretization<dim>    &discretization,
                    const NonlinearOptions &options);

    /** The problem's initial guess, with the boundary values of @p mu. */
    Column
    initial_guess(const Parameter &mu);

    /** A start for a solid, from raise_load(). */
    Column
    loaded_from_rest(const Parameter &mu);

    /**
     * Iterates from @p u. If that diverges or stalls, throws a ComputationError
     * with the residuals' history.
     */
    Column
    solve(const Parameter &mu, Column u, double cfl);

    /** At the solution @p u. The next solve starts with their factors. */
    FullDerivatives<dim>
    derivatives(const Parameter &mu, Column u, bool is_second_order);

    const SolveStatistics &
    statistics() const
    {
      return history;
    }

  private:
    struct Iterate
    {
      Column u;

      /** Restricted to the test functions. */
      Column residual;
    };

    /** What a step with a new Jacobian achieved. */
    struct Step
    {
      /** The fraction of it that was taken. */
      double length;

      /** The merit after it, over that before. */
      double contraction;
    };

    Iterate
    evaluate(Column u) const;

    /** Constants at the level of the boundary values, which hold any offset. */
    Column
    level_start(const Parameter &mu) const;

    Column
    solve_linear(const Parameter &mu);

    Column
    iterate(const Parameter &mu, Column u, double cfl);

    /** Throws if the data push against a floating component. */
    void
    check_balance(const Parameter &mu, const Column &u) const;

    /** Before the first solve. */
    void
    check_supports(const Parameter &mu);

    /** A step with the factors at hand. True if it is worth repeating. */
    bool
    chord_step(Iterate &current);

    Step
    newton_step(const Parameter &mu, Iterate &current, double cfl);

    [[noreturn]] void
    fail(const Parameter &mu, const Column &u, const std::string &cause);

    Discretization<dim> &discretization;
    NonlinearOptions     options;
    Linearization<dim>   jacobian;
    EquationScales<dim>  scales;
    Column               guess;

    /** Whether the factors are a Jacobian's, without a pseudo-time term. */
    bool has_newton_factors = false;

    /** Set by a Newton step that changed nothing but the last digits. */
    bool is_at_round_off = false;

    /** Where a linear kernel's matrix was last assembled. */
    std::optional<Parameter> matrix_parameter;

    bool is_jacobian_checked = false;
    bool is_held             = false;

    SolveStatistics history;
  };
} // namespace dtm::internal
