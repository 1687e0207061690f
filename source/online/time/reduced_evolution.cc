// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/time/reduced_evolution.h"

namespace dtm::internal
{
  FieldNorms
  RunSizes::of(const Matrix &states, const Index stride)
  {
    FieldNorms largest = norms.of(change = states.col(0));
    for (Index k = states.cols() - 1; k > 0; k -= stride)
      {
        const FieldNorms here  = norms.of(change = states.col(k));
        const FieldNorms moved = norms.of(change -= states.col(0));
        largest.wholes         = largest.wholes.max(here.wholes);
        largest.variations     = largest.variations.max(
          (here.variations.square() +
           (moved.wholes.square() - moved.variations.square()).max(0.))
            .sqrt());
      }
    return largest;
  }

  ReducedEvolution::ReducedEvolution(TestedResidual     &equations,
                                     const RunPlan      &plan,
                                     const ReducedNorms &norms)
    : states(equations.sizes.n_functions, plan.grid.n_steps + 1)
    , last_step(norms.last_step)
    , equations(equations)
    , plan(plan)
    , norms(norms)
    , n_modes(equations.sizes.n_unknowns)
    , stepper(plan.grid, states.rows(), plan.has_affine_steps)
    , of_past(n_modes, states.rows())
    , of_lift(n_modes, states.rows() - n_modes)
    , of_load(n_modes)
    , probe{{}, 0, Column::Zero(states.rows())}
    , state(states.rows())
    , residual(n_modes)
    , solution(n_modes)
    , jacobian(n_modes, n_modes)
    , mass(n_modes, n_modes)
    , factors(n_modes)
  {
    // Only a run whose error is far above a float's, even in the rates.
    if (constexpr double coarse = 1e-3;
        !plan.has_affine_steps && last_step > coarse)
      equations.allow_rounding();
  }

  void
  ReducedEvolution::solve_residual(Eigen::Ref<Column> result)
  {
    factors.minimize(jacobian, residual, solution);
    result = -solution;
  }

  void
  ReducedEvolution::sum_load()
  {
    probe.instant = step->instant;
    equations.set_step(probe);
    equations.assemble(state.setZero(), residual, nullptr);
    solve_residual(of_load);
  }

  void
  ReducedEvolution::sum_matrices()
  {
    // So large that every other term is round-off beside it, in any units.
    constexpr double large = 0x1p120;

    probe.instant = step->instant;
    probe.factor  = large * step->factor;
    equations.set_step(probe);
    equations.assemble(state.setZero(), residual, &mass);
    mass /= probe.factor;

    probe.factor = step->factor;
    equations.set_step(probe);
    equations.assemble(state, residual, &jacobian);
    factors.factorize(jacobian);
    solve_residual(of_load);
    for (Index j = 0; j < n_modes; ++j)
      {
        residual = mass.col(j);
        solve_residual(of_past.col(j));
      }

    const auto respond = [&](double &input, Eigen::Ref<Column> result) {
      input = large;
      equations.set_step(probe);
      equations.assemble(state, residual, nullptr);
      input = 0;
      residual /= large;
      solve_residual(result);
    };
    for (Index j = n_modes; j < state.size(); ++j)
      {
        respond(state[j], of_lift.col(j - n_modes));
        respond(probe.past[j], of_past.col(j));
      }
  }

  void
  ReducedEvolution::begin(const TimeStep    &next,
                          const unsigned int solve,
                          Column            &c)
  {
    step = &next;

    c.tail(lifts->rows()) = lifts->col(solve);
    if (!plan.has_affine_steps)
      equations.set_step(next);
  }

  double
  ReducedEvolution::correction(const Column &c,
                               const bool    fresh,
                               Column       &change)
  {
    constexpr double round_off = 1e-13,
                     none      = std::numeric_limits<double>::infinity();

    // No sound run leaves what training has seen by this factor.
    constexpr double blow_up = 1e8;

    auto modes = change.head(n_modes);
    change.tail(lifts->rows()).setZero();
    if (plan.has_affine_steps)
      {
        if (fresh)
          sum_matrices();
        else if (plan.has_varying_loads)
          sum_load();
        modes = c.head(n_modes) + of_load;
        modes.noalias() += of_past * step->past;
        modes.noalias() += of_lift * c.tail(lifts->rows());
      }
    else
      {
        equations.assemble(c, residual, fresh ? &jacobian : nullptr);
        if (fresh)
          factors.factorize(jacobian);
        solve_residual(modes);
      }

    state = c - change;
    if (!(state.head(n_modes).norm() <= blow_up * plan.largest_state))
      return none;
    if (plan.has_affine_steps || n_modes == 0)
      return 0;
    const FieldNorms fields = norms.of(state);
    const double     length =
      modes.norm() /
      (last_step * sizes.max(fields.sizes(norms.least_sizes)).minCoeff() +
       round_off * fields.wholes.maxCoeff());
    if (length <= 1)
      sizes = sizes.max(fields.variations);
    return length;
  }

  std::optional<double>
  ReducedEvolution::run(const Parameter             &mu,
                        const Matrix                &all_lifts,
                        const TimeStepper::Observer &outer)
  {
    lifts    = &all_lifts;
    observer = &outer;
    sizes.setZero(Index(norms.least_sizes.size()));
    state.setZero().tail(lifts->rows()) = lifts->col(0);
    return stepper.run(
      *this,
      mu,
      state,
      [this](const unsigned int k, const TimeStep &at, const Column &c) {
        states.col(k) = c;
        if (*observer)
          (*observer)(k, at, c);
      });
  }
} // namespace dtm::internal
