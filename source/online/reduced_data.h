// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/online/training_record.h>

#include "algebra/regression.h"
#include "online/assembly/cell_sample.h"
#include "online/equations/error_bars.h"
#include "online/equations/lift_coefficients.h"
#include "online/equations/reduced_norms.h"
#include "online/equations/sentinels.h"

#include <map>

namespace dtm::internal
{
  /** Where a model came from. */
  struct Provenance
  {
    /** The problem's signature(). */
    std::map<std::string, std::string> signature;

    /** Whatever else the training program wants kept, such as its input file.
     */
    std::map<std::string, std::string> notes;

    ParameterBox             box;
    std::uint64_t            mesh_hash     = 0;
    std::uint64_t            n_cells       = 0;
    std::uint64_t            n_dofs        = 0;
    unsigned int             n_snapshots   = 0;
    unsigned int             n_full_solves = 0;
    std::vector<std::string> warnings;
    std::vector<Parameter>   snapshot_parameters = {};
    GreedyRecord             greedy              = {};
    Confidence               confidence          = {};

    /** As ModelInfo has it. */
    double measured_error = std::numeric_limits<double>::quiet_NaN();

    /** The relative noise of a query, from coordinates and offsets. */
    double round_off = 0;
  };

  /** All that queries need. None of it grows with the mesh. */
  struct ReducedData
  {
    Provenance   provenance;
    unsigned int n_modes = 0;

    LiftTerms lift;

    /** The first guess of a nonlinear solve. */
    Regression first_guess;

    CellSample solve_rule;

    /** Its tests are the paper's, followed by the error equation's. */
    CellSample estimator_rule;

    /** Like the next, it has the error modes after the answer's. */
    CellSample output_rule;

    /** For the error equation's matrix. Empty before format 3. */
    CellSample   error_rule    = {};
    unsigned int n_error_modes = 0;

    ReducedNorms norms      = {};
    ErrorBars    error_bars = {};
    Sentinels    sentinels  = {};

    bool
    has_error_equation() const
    {
      return !norms.is_empty();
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
      std::vector<NodeSet *> sets{&lift.eim_points.nodes, &sentinels.nodes};
      for (CellSample *rule :
           {&solve_rule, &estimator_rule, &output_rule, &error_rule})
        sets.insert(sets.end(), {&rule->nodes, &rule->walls});
      return sets;
    }
  };

} // namespace dtm::internal
