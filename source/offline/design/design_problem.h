// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/optimize.h>

#include "algebra/optimization/minimize.h"

namespace dtm::internal
{
  /** What is to be optimised, on the unit cube of its bounds. */
  class DesignProblem
  {
  public:
    /** Gives `outputs` and, if asked, `gradients`. */
    using Model =
      std::function<QueryResult(const Parameter &, bool with_gradients)>;

    /** A constraint that is missed by less, in its scale, is met. */
    static constexpr double constraint_slack = 1e-5;

    /** A point of the unit cube, and how it ranks in a search. */
    struct Candidate
    {
      /** Feasible points come first, by their objective; the others by their
       * miss. */
      bool
      operator<(const Candidate &other) const
      {
        return std::pair(miss, objective) <
               std::pair(other.miss, other.objective);
      }

      Column x;

      /** The objective, then the constraints. */
      Column values = {};

      /** By how much it misses its worst constraint, in that one's scale. */
      double miss             = std::numeric_limits<double>::infinity();
      Index  worst_constraint = 0;

      /** With the sign that is minimised. */
      double objective = 0;
    };

    struct Outcome
    {
      /** The best feasible point that the starts lead to, or the nearest. */
      Parameter mu;

      /** In the second case, which constraint it misses. */
      std::string infeasibility;

      /** Whether a search ran into parameters that have no solution. */
      bool met_invalid = false;
    };

    /**
     * Throws an InputError if the options do not fit the problem. The outputs
     * have the relative noise @p round_off.
     */
    DesignProblem(const ParameterBox &box,
                  std::size_t         n_outputs,
                  OptimizationOptions options,
                  double              round_off);

    Parameter
    parameter_at(const Column &x) const;

    /** The inverse. */
    Column
    place_of(const Parameter &mu) const;

    /** The centre, then points all over. The later ones stand in for starts
     * whose shapes are not valid. */
    std::vector<Column>
    starts(unsigned int n_wanted) const;

    /** The objective, then the constraints. */
    Column
    quantities(const std::vector<double> &outputs, const Parameter &mu) const;

    /** Their derivatives are by the unit cube's coordinates. */
    std::optional<Evaluation>
    evaluate(const Model &model, const Column &x, bool with_gradients) const;

    /** By how much each constraint's value lies beyond its bounds. */
    Column
    misses(const Column &values) const;

    /** With each quantity over its scale. */
    Candidate
    ranked(Column x, Column values, const Column &scales) const;

    Outcome
    outcome(const Candidate &best, bool met_invalid) const;

    /** For when no start has a value. */
    ComputationError
    lack_of_starts(const Model &model) const;

    const ParameterBox  bounds;
    OptimizationOptions options;
    const double        round_off;

    /** Whether an output is a maximum or a sorted eigenvalue, and so only
     * smooth in pieces. */
    bool has_kinks = false;

    /** Of each constraint. */
    Column lower;
    Column upper;
  };
} // namespace dtm::internal
