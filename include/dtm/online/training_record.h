// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include <limits>
#include <map>

namespace dtm
{
  /** How a model was trained to a tolerance. */
  struct GreedyRecord
  {
    /** One basis or model on the way. What it does not have is 0 or NaN. */
    struct Step
    {
      /** Its sizes, as in ModelInfo. */
      unsigned int snapshots     = 0;
      unsigned int modes         = 0;
      unsigned int sampled_cells = 0;

      /** The worst relative error over the box, as the estimate predicts it. */
      double predicted_error = std::numeric_limits<double>::quiet_NaN();

      /** The worst true one: of a model, or of the fit of new solutions. */
      double measured_error = std::numeric_limits<double>::quiet_NaN();
    };

    /** 0 if the model was trained to a size instead. */
    double tolerance = 0;

    /** Why it ended: "tolerance", "budget" or "stalled". */
    std::string stop;

    /** The saved model's largest error, as measured or predicted. */
    double error = std::numeric_limits<double>::quiet_NaN();

    /** In the order in which they were made. */
    std::vector<Step> steps;

    /** Whether a tolerance was asked for, and missed. */
    bool
    has_failed() const
    {
      return tolerance > 0 && stop != "tolerance";
    }
  };

  /** What training took, by the wall clock. A model file does not keep it. */
  struct TrainingCost
  {
    /** Of each stage, by its name. They add up to the whole. */
    std::map<std::string, double> seconds;

    /** The medians of training's own full solves and complete queries. NaN if
     * it made none. */
    double full_solve = std::numeric_limits<double>::quiet_NaN();
    double query      = std::numeric_limits<double>::quiet_NaN();

    /** The queries after which the time saved equals that of training. NaN if
     * there is no saving. */
    double
    repaid_after() const
    {
      double total = 0;
      for (const auto &stage : seconds)
        total += stage.second;
      return full_solve > query ? total / (full_solve - query) :
                                  std::numeric_limits<double>::quiet_NaN();
    }
  };

  /**
   * With the probability `assurance` over the calibration's random parameters,
   * each error bound holds on at least the fraction `coverage` of the box. Two
   * in three of them count a range over decades by its logarithm.
   */
  struct Confidence
  {
    /** Both lie between 0.5 and 0.9999. */
    double coverage  = 0.85;
    double assurance = 0.95;

    /**
     * Full solves that calibrate. In the options, 0 means the fewest that do:
     * log(1 - assurance) / log(coverage), or 19 by default. Fewer are refused.
     */
    unsigned int solves = 0;
  };
} // namespace dtm
