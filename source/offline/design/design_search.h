// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/optimize.h>

#include "algebra/optimization/minimize.h"

namespace dtm::internal
{
  /** An optimisation problem, over any model that gives outputs. */
  class DesignSearch
  {
  public:
    /** Gives `outputs` and, if asked, `gradients`. */
    using Model =
      std::function<QueryResult(const Parameter &, bool with_gradients)>;

    /**
     * Throws an InputError if the options do not fit the problem. The outputs
     * have the relative noise @p round_off.
     */
    DesignSearch(const ParameterBox &box,
                 std::size_t         n_outputs,
                 OptimizationOptions options,
                 double              round_off);

    struct Outcome
    {
      /** The best feasible point that the starts lead to, or the nearest. */
      Parameter mu;

      /** In the second case, which constraint it misses. */
      std::string infeasibility;

      /** Whether a search ran into parameters that have no solution. */
      bool met_invalid = false;
    };

    Outcome
    search(const Model &model);

    /** The objective, then the constraints. */
    Column
    quantities(const std::vector<double> &outputs, const Parameter &mu) const;

    /** Whether two sets of them are the same for the last search's purpose. */
    bool
    agree(const Column &a, const Column &b) const;

    const ParameterBox bounds;

  private:
    Parameter
    parameter_at(const Column &x) const;

    /** Their derivatives are by the unit cube's coordinates. */
    std::optional<Evaluation>
    evaluate(const Model &model, const Column &x, bool with_gradients) const;

    /** A point of the unit cube, and how it ranks in a search. */
    struct Candidate
    {
      Column x;

      /** By how much it misses its worst constraint, in that one's scale. */
      double miss             = std::numeric_limits<double>::infinity();
      Index  worst_constraint = 0;
      double objective        = 0;
    };

    /** The best that the @p starts lead to, with each quantity over its scale.
     */
    Candidate
    descend(const Model               &model,
            const std::vector<Column> &starts,
            const Column              &scales,
            const Column              &offsets,
            Outcome                   &outcome) const;

    OptimizationOptions options;
    double              round_off;

    /** The largest size of each quantity at the starts, and of its gradient. */
    Column magnitudes;
    Column slopes;
  };
} // namespace dtm::internal
