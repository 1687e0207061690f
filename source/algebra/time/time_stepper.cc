// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/time/time_stepper.h"

namespace dtm::internal
{
  TimeStepper::TimeStepper(const TimeGrid &grid,
                           const Index     n,
                           const bool      are_affine)
    : grid(grid)
    , are_affine(are_affine)
    , step{{}, 0, Column(n)}
    , levels(grid.order,
             {Column(n), Column(n), Column(n), Matrix(n, TimeGrid::n_stages)})
    , recent(n, are_affine ? 0 : 4)
    , u(n)
    , change(n)
    , trial(n)
    , next_change(n)
  {
  }

  bool
  TimeStepper::iterate(StepEquations &equations, const unsigned int solve)
  {
    // A Jacobian costs about as much as this many corrections.
    constexpr unsigned int jacobian_cost = 12, most_corrections = 60;
    constexpr double       least_contraction = 0.5, shortest = 1. / 64;

    // At a kink of the residual, the last corrections need not shrink.
    constexpr double nearly_done = 100;

    const auto correct =
      [&](const Column &at, const bool fresh, Column &result) {
        ++(fresh ? n_jacobians : n_corrections);
        return equations.correction(at, fresh, result);
      };
    const unsigned int jacobians_before = n_jacobians;
    bool               fresh = n_jacobians == 0 || waste >= jacobian_cost;
    double             size  = correct(u, fresh, change);
    if (!std::isfinite(size))
      {
        u = levels[0].now;
        equations.begin(step, solve, u);
        size = correct(u, fresh = true, change);
      }

    unsigned int n = 0;
    for (; !are_affine && size > 1; ++n)
      {
        if (n == most_corrections || std::isinf(size))
          return false;
        double next = 0;
        for (double length = 1;; length /= 2)
          {
            trial = u - length * change;
            next  = correct(trial, false, next_change);
            if (next < size || !fresh || length <= shortest)
              break;
          }
        if (next < size)
          {
            u.swap(trial);
            change.swap(next_change);
          }
        else if (fresh)
          return size <= nearly_done;
        fresh = !(next < least_contraction * size || next <= 1);
        size  = fresh ? correct(u, true, change) : next;
      }
    u -= change;

    if (n_jacobians > jacobians_before)
      {
        usual = std::min(n, 2U);
        waste = 0;
      }
    else if (n > usual)
      waste += n - usual;
    return std::isfinite(size);
  }

  bool
  TimeStepper::advance(StepEquations &equations, const unsigned int solve)
  {
    const double dt = grid.time(1), slope = 1.5 / dt;
    const bool   is_stage = solve <= TimeGrid::n_stages;
    for (Level &level : levels)
      if (is_stage)
        level.lag = -slope * level.now;
      else
        level.lag = 0.5 / dt * level.before - 2 / dt * level.now;
    step.past = levels.back().lag;
    if (levels.size() > 1)
      step.past += slope * levels[0].lag;
    step.instant.back() = grid.time_of_solve(solve);

    equations.begin(step, solve, u);
    if (!iterate(equations, solve))
      return false;

    for (Level &level : levels)
      level.before.swap(level.now);
    levels[0].now = u;
    if (levels.size() > 1)
      levels[1].now = slope * u + levels[0].lag;
    for (Level &level : levels)
      if (is_stage)
        level.stages.col(solve - 1) = level.now;
    return true;
  }

  void
  TimeStepper::predict(const unsigned int k)
  {
    const auto back = [&](const unsigned int j) {
      return recent.col((k - j) % 4);
    };
    const Matrix &stages = levels[0].stages;
    if (k == 1)
      u = (stages.col(0) + stages.col(1)) / 2;
    else if (k == 2)
      u = stages.col(2);
    else if (k < 5)
      u = 2 * back(1) - back(2);
    else
      u = 4 * (back(1) + back(3)) - 6 * back(2) - back(4);
  }

  std::optional<double>
  TimeStepper::run(StepEquations   &equations,
                   const Parameter &mu,
                   const Column    &initial,
                   const Observer  &observer)
  {
    n_jacobians = n_corrections = usual = waste = 0;
    step.instant.assign(mu.size() + 1, 0.);
    std::copy(mu.begin(), mu.end(), step.instant.begin());
    step.factor = 0;
    step.past.setZero();
    observer(0, step, initial);

    step.factor = grid.factor();
    levels.back().now.setZero();
    levels[0].now = u = initial;
    for (unsigned int solve = 1; solve <= TimeGrid::n_stages; ++solve)
      if (!advance(equations, solve))
        return step.instant.back();
    for (Level &level : levels)
      {
        level.now.noalias() = level.stages * Eigen::Vector3d(3, -3, 1);
        level.before.noalias() =
          level.stages * Eigen::Vector3d(7.875, -11.25, 4.375);
      }

    for (unsigned int k = 1; k <= grid.n_steps; ++k)
      {
        if (!are_affine)
          predict(k);
        if (!advance(equations, TimeGrid::n_stages + k))
          return step.instant.back();
        if (!are_affine)
          recent.col(k % 4) = u;
        observer(k, step, u);
      }
    return std::nullopt;
  }
} // namespace dtm::internal
