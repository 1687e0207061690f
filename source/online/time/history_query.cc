// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/time/history_query.h"

#include "online/equations/error_equation.h"

namespace dtm::internal
{
  HistoryQuery::HistoryQuery(const RunPlan      &plan,
                             const ReducedNorms &norms,
                             TestedResidual     &equations,
                             TestedResidual     *wide_equations,
                             OutputSums         *outputs,
                             const Index         n_wide_functions,
                             const Index         n_outputs)
    : lifts(norms.n_lift_terms, plan.grid.n_solves())
    , answer(equations, plan, norms)
    , series(outputs != nullptr ? n_outputs : 0, plan.grid.n_steps + 1)
    , plan(plan)
    , norms(norms)
    , outputs(outputs)
    , run_sizes(norms, equations.sizes.n_functions)
    , stride(std::clamp(plan.grid.n_steps / 64, 1U, 3U))
    , wide_step{{}, 0, Column(n_wide_functions)}
    , wide_state(n_wide_functions)
    , wide_outputs(series.rows() / OutputSeries::n_kinds)
  {
    if (wide_equations != nullptr)
      wide.emplace(*wide_equations, plan, norms);
  }

  void
  HistoryQuery::evaluate(const TimeStep    &step,
                         const Column      &c,
                         Eigen::Ref<Column> values)
  {
    wide_step.instant = step.instant;
    wide_step.factor  = step.factor;
    widen(step.past, c.size() - lifts.rows(), wide_step.past);
    widen(c, c.size() - lifts.rows(), wide_state);
    outputs->set_step(wide_step);
    outputs->evaluate(wide_state, values);
  }

  std::optional<double>
  HistoryQuery::solve(const Parameter &mu)
  {
    const auto failure = answer.run(
      mu,
      lifts,
      [this](const unsigned int k, const TimeStep &step, const Column &c) {
        if (series.rows() > 0)
          evaluate(step, c, series.col(k).head(wide_outputs.size()));
      });
    if (failure || series.rows() == 0)
      return failure;
    plan.series.complete(series);
    for (unsigned int k = 0; k < series.cols(); ++k)
      if (!series.col(k).allFinite())
        return plan.grid.time(k);
    return std::nullopt;
  }

  void
  HistoryQuery::estimate(const Parameter &mu, ErrorSigns &signs)
  {
    // The roundings of a steady query, in each step.
    constexpr double last_digits = 1e-13;

    // An error is largest, and changes fastest, after a sudden start.
    static constexpr unsigned int n_first = 12;

    const FieldNorms largest = run_sizes.of(answer.states, 2 * stride - 1);
    sizes                    = largest.sizes(norms.least_sizes);
    signs.round_off          = last_digits * std::sqrt(plan.grid.n_steps) *
                      std::max(1., (largest.wholes / sizes).maxCoeff());
    signs.correction = 0;
    signs.output_changes.setZero();
    found = &signs;

    const auto compare =
      [this](const unsigned int k, const TimeStep &step, const Column &c) {
        if (k == 0 || (k > n_first && (plan.grid.n_steps - k) % stride != 0))
          return;
        widen(answer.states.col(k),
              answer.states.rows() - lifts.rows(),
              wide_state);
        found->correction =
          std::max(found->correction, norms.relative(wide_state -= c, sizes));
        if (series.rows() == 0)
          return;
        evaluate(step, c, wide_outputs);
        auto changes = found->output_changes.head(wide_outputs.size());
        changes      = changes.cwiseMax(
          (wide_outputs - series.col(k).head(wide_outputs.size())).cwiseAbs());
      };
    if (wide->run(mu, lifts, compare))
      signs.correction = std::numeric_limits<double>::infinity();

    // Neither the largest value nor the mean can change by more.
    for (Index i = wide_outputs.size(); i < series.rows(); ++i)
      signs.output_changes[i] = signs.output_changes[i - wide_outputs.size()];
  }

  void
  HistoryQuery::prepare(History &history) const
  {
    for (unsigned int k = 0; k <= plan.grid.n_steps; ++k)
      history.time.push_back(plan.grid.time(k));
    history.outputs.assign(series.rows(), history.time);
    history.coefficients.resize(answer.states.size());
  }

  void
  HistoryQuery::fill(History &history) const
  {
    std::copy_n(answer.states.data(),
                history.coefficients.size(),
                history.coefficients.begin());
    for (std::size_t i = 0; i < history.outputs.size(); ++i)
      Eigen::Map<Column>(history.outputs[i].data(), series.cols()) =
        series.row(Index(i));
  }
} // namespace dtm::internal
