// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/solids/linear_strains.h"
#include "model/space/discretization.h"

namespace dtm::internal
{
  /** Tells from the states of a run what its numbers do not say. The members
   * are collective. */
  template <int dim>
  class RunWatch
  {
  public:
    /** The @p discretization must outlive it. */
    explicit RunWatch(const Discretization<dim> &discretization)
      : discretization(discretization)
      , grid(grid_of(discretization.problem))
      , space(discretization.space)
      , has_one_field(discretization.problem.fields.size() == 1)
      , mask(discretization.field_masks().front())
      , recent(mask.size(), 4)
    {
      // Boundary data is exact, and may jump.
      space.zero_constrained(mask);
    }

    /** From the initial state on. */
    void
    add(const ColumnView &u)
    {
      const auto back = [&](const std::size_t j) {
        return recent.col(Index(n_states - j) % 4);
      };
      back(0) = mask.cwiseProduct(u);
      if (n_states == 0)
        initial = back(0);
      const double change = length(back(0) - initial);
      largest_change      = std::max(largest_change, change);
      if (n_states == 1)
        first_change = change;
      if (n_states == 2)
        second_change = length(back(0) - back(1));
      if (const double size = length(u); size >= largest_size)
        {
          largest_size  = size;
          largest_state = u;
        }
      // BDF2's error in one step, from a third difference.
      if (n_states > 3)
        errors.push_back(2. / 9 *
                         length(back(0) - 3 * (back(1) - back(2)) - back(3)));
      ++n_states;
    }

    /** A warning, or nothing. The mesh must still have the run's shape. */
    std::string
    doubt() const
    {
      for (const std::string &found :
           {doubt_about_step(),
            doubt_about_start(),
            doubt_about_strains(discretization, largest_state)})
        if (!found.empty())
          return found;
      return "";
    }

  private:
    std::string
    doubt_about_start() const
    {
      constexpr double    jolt = 4, least_share = 0.05;
      const Problem<dim> &problem = discretization.problem;
      if (problem.reactions.empty() || problem.evolution.statistics_from > 0 ||
          n_states < 3 ||
          first_change <=
            std::max(jolt * second_change, least_share * largest_change))
        return "";
      return "The run starts with a jolt, whose force grows as the step "
             "shrinks, and spoils the largest values and the means. Let the "
             "data rise smoothly, or leave the start out with Time/Statistics "
             "from.";
    }

    std::string
    doubt_about_step() const
    {
      // A wave of 18 steps has that error in each. Without damping, they all
      // add up.
      constexpr double large_error = 0.01, large_sum = 0.2,
                       most_in_one_step = 0.75, round_off = 1e-10;
      constexpr std::size_t errors_of_a_jump = 4;

      const auto n_large = std::size_t(
        std::count_if(errors.begin(), errors.end(), [&](const double error) {
          return error > large_error * largest_change;
        }));
      // A constraint, such as a flow's, makes a part of the initial value jump
      // by right.
      const bool is_over_at_once =
        has_one_field && first_change > most_in_one_step * largest_change;
      const bool drifts =
        grid.order == 2 && std::accumulate(errors.begin(), errors.end(), 0.) >
                             large_sum * largest_change;
      if (largest_change <= round_off * length(initial) ||
          !(errors.empty() || is_over_at_once || drifts ||
            n_large > std::min(errors_of_a_jump, errors.size() / 2)))
        return "";
      return concat("The time step of ",
                    grid.time(1),
                    " is too long to follow the solution, so its history may "
                    "be far from the true one. Take several times the ",
                    grid.n_steps,
                    " steps, and compare.");
    }

    double
    length(const Column &vector) const
    {
      return std::sqrt(space.communicator().sum(vector.squaredNorm()));
    }

    const Discretization<dim> &discretization;
    const TimeGrid             grid;
    const DofSpace            &space;
    const bool                 has_one_field;

    /** The free dofs of the first field. */
    Column mask;
    Column initial;
    Matrix recent;
    Column largest_state;

    std::size_t         n_states       = 0;
    double              first_change   = 0;
    double              second_change  = 0;
    double              largest_change = 0;
    double              largest_size   = 0;
    std::vector<double> errors;
  };
} // namespace dtm::internal
