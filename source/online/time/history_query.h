// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/equations/error_bars.h"
#include "online/equations/output_sums.h"
#include "online/time/reduced_evolution.h"

namespace dtm::internal
{
  /**
   * The part of a query that is in time: a run with its outputs, and a second
   * one with the error modes, on a rule of its own. Their difference estimates
   * the first one's error.
   */
  class HistoryQuery
  {
  public:
    /** All must outlive it. The @p wide equations and the @p outputs may be
     * null. */
    HistoryQuery(const RunPlan      &plan,
                 const ReducedNorms &norms,
                 TestedResidual     &equations,
                 TestedResidual     *wide,
                 OutputSums         *outputs,
                 Index               n_wide_functions,
                 Index               n_outputs);

    /** On the shape that all have been moved to, with the `lifts`. If it fails,
     * it returns the time. */
    std::optional<double>
    solve(const Parameter &mu);

    /** After solve(). An output's change is its largest at any time. */
    void
    estimate(const Parameter &mu, ErrorSigns &signs);

    /** Sizes the @p history, for fill(). */
    void
    prepare(History &history) const;

    void
    fill(History &history) const;

    /** The lift's coefficients for each solve. */
    Matrix lifts;

    ReducedEvolution answer;

    /** As an OutputSeries. */
    Matrix series;

  private:
    /** The outputs of an instant, for a state of the answer or of the wide run.
     */
    void
    evaluate(const TimeStep &step, const Column &c, Eigen::Ref<Column> values);

    const RunPlan      &plan;
    const ReducedNorms &norms;
    OutputSums         *outputs;

    std::optional<ReducedEvolution> wide;
    RunSizes                        run_sizes;
    FieldValues                     sizes;
    ErrorSigns                     *found = nullptr;

    /** After the first few, the two runs are compared at every so many steps.
     */
    Index stride;

    TimeStep wide_step;
    Column   wide_state;
    Column   wide_outputs;
  };
} // namespace dtm::internal
