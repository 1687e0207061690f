// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/nonlinear/continuation.h"

#include "base/box/unit_box.h"
#include "base/text/progress.h"
#include "model/solids/rigid_motions.h"

namespace dtm::internal
{
  template <int dim>
  Continuation<dim>::Continuation(Discretization<dim>    &discretization,
                                  const NonlinearOptions &options,
                                  CoarseStart             coarse_start)
    : discretization(discretization)
    , options(options)
    , coarse_start(std::move(coarse_start))
    , solver(discretization, options)
  {
  }

  template <int dim>
  Column
  Continuation<dim>::predict(const Parameter &mu) const
  {
    const Solved &last = recent.back();
    if (recent.size() < 2)
      return last.u;
    const ParameterBox &box     = discretization.problem.parameters;
    double              overlap = 0;
    double              square  = 0;
    for (unsigned int d = 0; d < box.size(); ++d)
      {
        const double secant = unit_coordinate(box, last.mu, d) -
                              unit_coordinate(box, recent.front().mu, d);
        overlap += secant * (unit_coordinate(box, mu, d) -
                             unit_coordinate(box, last.mu, d));
        square += secant * secant;
      }
    const double along = overlap / square;
    // A very short secant is mostly the solver's tolerance.
    return std::abs(along) < 1e3 ?
             Column(last.u + along * (last.u - recent.front().u)) :
             last.u;
  }

  template <int dim>
  Column
  Continuation<dim>::solve_from(const Parameter &mu,
                                Column           start,
                                const double     cfl)
  {
    Column u = solver.solve(mu, std::move(start), cfl);
    ++solve_count;
    remember(mu, u);
    return u;
  }

  template <int dim>
  void
  Continuation<dim>::remember(const Parameter &mu, Column u)
  {
    if (!recent.empty() && recent.back().mu == mu)
      recent.pop_back();
    if (recent.size() == 2)
      recent.erase(recent.begin());
    recent.push_back({mu, std::move(u)});
  }

  template <int dim>
  Column
  Continuation<dim>::from_initial_guess(const Parameter &mu)
  {
    const auto &problem = discretization.problem;
    auto        way =
      problem.approach ? problem.approach(mu) : std::vector<Parameter>();
    way.push_back(mu);

    Column u;
    try
      {
        u = solve_from(
          way[0], solver.initial_guess(way[0]), solver.no_pseudo_time);
      }
    catch (const ComputationError &)
      {
        Log{options.log}.info("  Newton's method does not converge from "
                              "here. Marching in pseudo-time.");
        u =
          solve_from(way[0], solver.initial_guess(way[0]), options.initial_cfl);
      }
    for (std::size_t i = 1; i < way.size(); ++i)
      {
        Log{options.log}.info(
          "  Going on to ", problem.parameters.describe(way[i]), ".");
        u = solve_from(way[i], std::move(u), 100 * options.initial_cfl);
      }
    return u;
  }

  template <int dim>
  Column
  Continuation<dim>::cold_start(const Parameter &mu)
  {
    if (has_displacement(discretization.problem))
      {
        Column loaded = solver.loaded_from_rest(mu);
        recent.clear();
        return solve_from(mu, std::move(loaded), solver.no_pseudo_time);
      }

    std::optional<Column> start;
    try
      {
        if (coarse_start)
          start = coarse_start(mu);
      }
    catch (const ComputationError &)
      {
        Log{options.log}.info("  The coarse mesh gave no solution. Starting "
                              "from the initial guess.");
      }
    Column u = start ?
                 solve_from(mu, std::move(*start), 100 * options.initial_cfl) :
                 from_initial_guess(mu);

    // A secant across the jump to here would mislead the next prediction.
    recent.erase(recent.begin(), recent.end() - 1);
    return u;
  }

  template <int dim>
  Column
  Continuation<dim>::march_to(const Parameter &mu)
  {
    constexpr unsigned int max_halvings = 4;
    const ParameterBox    &box          = discretization.problem.parameters;
    double                 step         = options.max_step;
    for (unsigned int n_halvings = 0;;)
      {
        const Parameter from = recent.back().mu;
        const double    n_steps =
          std::ceil(unit_distance(box, from, mu) / step - 1e-9);
        const Parameter next =
          n_steps > 1 ? between(box, from, mu, 1 / n_steps) : mu;
        try
          {
            Column u = solve_from(next, predict(next), solver.no_pseudo_time);
            if (next == mu)
              return u;
          }
        catch (const ComputationError &)
          {
            if (++n_halvings > max_halvings || next == from)
              throw;
            step = unit_distance(box, from, next) / 2;
            Log{options.log}.info("  No convergence at ",
                                  box.describe(next),
                                  ". Halving the step.");
          }
      }
  }

  template <int dim>
  Column
  Continuation<dim>::solve(const Parameter &mu)
  {
    if (discretization.problem.kernel->is_linear())
      {
        ++solve_count;
        return solver.solve(mu,
                            Column::Zero(discretization.space.n_owned()),
                            solver.no_pseudo_time);
      }
    if (recent.empty())
      return cold_start(mu);

    // Starting anew costs about as much as a few steps.
    const bool is_near =
      unit_distance(discretization.problem.parameters, recent.back().mu, mu) <=
      4 * options.max_step;
    try
      {
        return is_near ? march_to(mu) : cold_start(mu);
      }
    catch (const ComputationError &)
      {
        // What stops the load says more than a march does.
        if (!is_near && has_displacement(discretization.problem))
          throw;
        return is_near ? cold_start(mu) : march_to(mu);
      }
  }

  template <int dim>
  Column
  Continuation<dim>::solve(const Parameter &mu, Column guess)
  {
    try
      {
        return solve_from(mu, std::move(guess), solver.no_pseudo_time);
      }
    catch (const ComputationError &)
      {
        return solve(mu);
      }
  }

  template class Continuation<1>;
  template class Continuation<2>;
  template class Continuation<3>;
} // namespace dtm::internal
