// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/nonlinear/nonlinear_solver.h"

namespace dtm::internal
{
  /**
   * Finds a good start for each nonlinear solve, and falls back on the next:
   * - the solutions at nearby parameters, with a secant predictor, in steps
   * that are halved when they fail;
   * - the solution on a coarser mesh;
   * - the problem's initial guess, by Newton's method and then in pseudo-time,
   *   and from there along Problem::approach.
   *
   * In place of the last two, a solid is loaded in steps.
   */
  template <int dim>
  class Continuation
  {
  public:
    /** Gives the coarse solution on this mesh. Empty if there is none. */
    using CoarseStart = std::function<Column(const Parameter &)>;

    Continuation(Discretization<dim>    &discretization,
                 const NonlinearOptions &options,
                 CoarseStart             coarse_start);

    Column
    solve(const Parameter &mu);

    /** Tries Newton's method from @p guess before all of those. */
    Column
    solve(const Parameter &mu, Column guess);

    /** A solution for the next solves to start from. */
    void
    remember(const Parameter &mu, Column u);

    FullDerivatives<dim>
    derivatives(const Parameter &mu, Column u, const bool is_second_order)
    {
      return solver.derivatives(mu, std::move(u), is_second_order);
    }

    /** Counts the parameters solved at, those on the way included. */
    unsigned int
    n_solves() const
    {
      return solve_count;
    }

    const SolveStatistics &
    statistics() const
    {
      return solver.statistics();
    }

  private:
    struct Solved
    {
      Parameter mu;
      Column    u;
    };

    /** Extrapolates the last two solutions as far as @p mu lies on their line.
     */
    Column
    predict(const Parameter &mu) const;

    Column
    solve_from(const Parameter &mu, Column start, double cfl);

    Column
    from_initial_guess(const Parameter &mu);

    Column
    cold_start(const Parameter &mu);

    Column
    march_to(const Parameter &mu);

    Discretization<dim> &discretization;
    NonlinearOptions     options;
    CoarseStart          coarse_start;
    NonlinearSolver<dim> solver;

    /** At most two, the newest last. */
    std::vector<Solved> recent;
    unsigned int        solve_count = 0;
  };
} // namespace dtm::internal
