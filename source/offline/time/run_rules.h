// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/checks/measurement.h"
#include "offline/rules/solve_rule.h"

namespace dtm::internal
{
  /** The run on all cells at @p mu, against the full one. It is collective. */
  template <int dim>
  Measurement
  measure_run_with_all_cells(const Basis<dim>    &basis,
                             FullQuadrature<dim> &all,
                             const RunPlan       &plan,
                             const ReducedNorms  &norms,
                             Truth<dim>          &truth,
                             const Parameter     &mu);

  /**
   * Trains the rule of a run in the basis of @p all, whose errors count in this
   * relative @p unit.
   *
   * Its rows are the shares of the tested residual at states of all times, and
   * it is judged by what an error in those does over the time so far. An
   * oscillation adds errors up in its phase, so a few whole runs are compared
   * with those on all cells too. It is collective.
   */
  template <int dim>
  CellSample
  train_run_rule(const Basis<dim>    &basis,
                 FullQuadrature<dim> &all,
                 const QueryData     &data,
                 double               unit,
                 const StoppingRule  &stopping_rule,
                 const RuleEffort    &effort,
                 Column              &start,
                 Log                 &log);

  /**
   * For the outputs' rule: states at all times of runs with the error modes,
   * and how many of them are to give rows. Throws a ComputationError if too
   * many runs fail.
   */
  template <int dim>
  std::pair<std::vector<ReducedState>, std::size_t>
  states_of_runs(const Basis<dim>  &basis,
                 const ReducedData &data,
                 const RuleEffort  &effort);
} // namespace dtm::internal
