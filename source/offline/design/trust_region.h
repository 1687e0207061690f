// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/text/progress.h"
#include "offline/design/design_problem.h"

namespace dtm::internal
{
  /** Full solves, as a search asks for them. */
  struct CostlyModel
  {
    /** Gradients are asked for right after the values, and make that point the
     * centre of `nearby`. */
    DesignProblem::Model solve;

    /** The outputs to second order, for no solve. If it is empty, curvature
     * comes from secants alone. */
    DesignProblem::Model nearby = {};

    /** For the cells that are nearest to inverting at a point of the unit cube:
     * their Jacobians over those at rest. It may be empty. */
    std::function<Evaluation(const Column &)> margins = {};

    /** Solves that an earlier run has left, with their outputs. */
    std::map<Parameter, std::vector<double>> known = {};

    /** For each start. */
    unsigned int most_solves = std::numeric_limits<unsigned int>::max();
  };

  struct StationaryPoint
  {
    DesignProblem::Outcome outcome;

    /** What the last step's model expected of the objective there. */
    double expected = 0;

    /** False if the solves were spent while steps still gained. */
    bool is_reached = false;

    unsigned int n_steps     = 0;
    unsigned int n_estimates = 0;
  };

  /**
   * Steps to the optimum of a QuadraticModel within a region, and checks each
   * step with a solve. The region shrinks when the model is wrong, a shape
   * inverts or a solve fails. From then on, steps slide along the shapes that
   * would crush a cell. It ends when no step promises a thousandth of the
   * options' agreement.
   */
  StationaryPoint
  search_by_trust_regions(const DesignProblem &design,
                          const CostlyModel   &model,
                          const Log           &log);

  /** The same from one point of the unit cube, for a model that is cheap but
   * has kinks. */
  Column
  end_of_descent(const DesignProblem        &design,
                 const DesignProblem::Model &model,
                 const Column               &start);
} // namespace dtm::internal
