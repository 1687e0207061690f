// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>

#include "algebra/optimization/nnls.h"

// Few weights w with G w = b, where a row of G holds the shares of cells or of
// points in one integral. The columns are spread over the ranks, and all of
// this is collective.
namespace dtm::internal
{
  /** The error of some weights at each state, in the units of
   * StoppingRule::accuracy. */
  using StateError = std::function<double(std::size_t state)>;

  /** Finds the largest error among states, from the last time's worst on. The
   * ranks share them. */
  class WorstState
  {
  public:
    WorstState(std::size_t         begin,
               std::size_t         end,
               const Communicator &communicator);

    /** Measuring is costly, so it ends soon after an error passes @p enough. */
    double
    operator()(const StateError &error,
               double            enough = std::numeric_limits<double>::max());

  private:
    Communicator                                communicator;
    std::vector<std::pair<double, std::size_t>> states;
  };

  struct WeightProblem
  {
    /** The relative accuracy of each row of G. */
    static constexpr double resolution = 1e-9;

    Matrix       rows;
    Column       integrals;
    Communicator communicator;
    bool         signed_weights;

    /** Under an accuracy. The paper takes the steepest column. */
    Nnls::Selection selection;

    /** Under an accuracy, the fit gives up beyond these. */
    double most_columns;

    std::size_t                                      n_states;
    std::function<StateError(const Column &weights)> measure;

    /** Under an accuracy, the weights of an earlier fit to start from, if any.
     */
    Column start = {};
  };

  struct WeightFit
  {
    Column weights;

    /**
     * The error, if it misses the accuracy: by far, under the paper's rule.
     * After a fit that gave up far from it, the error is at least this.
     */
    std::optional<double> shortfall;

    /** The columns that were chosen when the search ended. */
    double n_tried;

    /** After a shortfall: whether the rows hold, so that more columns would not
     * help. */
    bool meets_rows = false;
  };

  WeightFit
  fit_weights(WeightProblem problem, const StoppingRule &stopping_rule);
} // namespace dtm::internal
