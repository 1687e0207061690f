// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/assembly/cell_sample.h"
#include "online/assembly/lift_coefficients.h"
#include "online/assembly/sentinels.h"
#include "online/peak_candidates.h"
#include "online/query/query_model.h"

namespace dtm::internal
{
  /**
   * How a query finds the coefficients of NodeSet::terms. Each is how far a
   * coordinate of a probe is from where it is at the centre of the box.
   */
  struct ShapeTerms
  {
    /** False if the map does not compress, or the rules have no use for it. */
    bool exist = false;

    /** There are a few more than the terms need, to check them by. */
    NodeSet probes = {};

    /** For each term, its place among the probes' coordinates. */
    std::vector<unsigned int> coordinates = {};

    /** The terms hold while they give every coordinate of the probes to this.
     */
    double tolerance = 0;

    Shortcuts shortcuts = {};
  };

  /** The @p plan, with its parts that come from the @p problem. */
  template <int dim>
  RunPlan
  plan_for(const Problem<dim> &problem, RunPlan plan)
  {
    plan.grid             = grid_of(problem);
    plan.has_affine_steps = has_affine_steps(problem);
    plan.has_varying_loads =
      problem.evolution.varying != Evolution<dim>::Varying::nothing;
    plan.series = series_of(problem);
    return plan;
  }

  /** All that queries need. None of it grows with the mesh. */
  struct ReducedData : QueryData
  {
    LiftTerms lift;

    CellSample solve_rule;

    /** Its tests are the paper's, followed by the error equation's. */
    CellSample estimator_rule;

    /** Like the next, it has the error modes after the answer's. */
    CellSample output_rule;

    /** For the error equation's matrix, or in time for the run with the error
     * modes. Empty before format 3. */
    CellSample error_rule;

    /** Of an eigenproblem, whose stiffness has the solve's rule. */
    CellSample mass_rule;

    PeakCandidates peaks;

    Sentinels  sentinels;
    ShapeTerms shape_terms;

    /** In the order of their Part. */
    std::array<const CellSample *, 5>
    rules() const
    {
      return {
        &solve_rule, &estimator_rule, &error_rule, &output_rule, &mass_rule};
    }

    /** The size of the test space of the paper's estimator. */
    Index
    n_estimator_modes() const
    {
      return estimator_rule.test.cols() - error_rule.test.cols();
    }

    std::vector<NodeSet *>
    node_sets()
    {
      std::vector<NodeSet *> sets{&lift.eim_points.nodes,
                                  &lift.initial_points.nodes,
                                  &sentinels.nodes,
                                  &shape_terms.probes};
      for (CellSample *rule : {&solve_rule,
                               &estimator_rule,
                               &output_rule,
                               &error_rule,
                               &mass_rule,
                               &peaks.cells})
        sets.insert(sets.end(), {&rule->nodes, &rule->walls});
      return sets;
    }
  };

} // namespace dtm::internal
