// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/sampling.h>
#include <dtm/online/reduced_model.h>

namespace dtm
{
  /** Where sweep() asks, and for what. */
  struct SweepOptions
  {
    /** The points for the statistics, as sample() takes them. */
    Sampling      sampling = Sampling::sobol;
    unsigned int  n_points = 1024;
    std::uint64_t seed     = 1;

    /**
     * Sobol's indices cost this many queries for each parameter, and twice this
     * many more. With 0, there are none.
     */
    unsigned int n_sobol_points = 4096;

    /** The statistics need `with_outputs`. */
    QueryOptions queries = {};
  };

  /**
   * Of one output, for parameters that are uniform in the box. If no query had
   * a solution, the mean and the quantiles are NaN.
   */
  struct OutputStatistics
  {
    /** The probabilities of the quantiles. */
    static constexpr std::array<double, 7>
      levels{0, 0.05, 0.25, 0.5, 0.75, 0.95, 1};

    /** The sample's mean and standard deviation, in the output's unit. */
    double mean               = 0;
    double standard_deviation = 0;

    /** At each of the levels: from the least value to the largest. */
    std::array<double, levels.size()> quantiles{};

    /** Each parameter's share of the variance: alone, and with the others. */
    std::vector<double> sobol_first;
    std::vector<double> sobol_total;
  };

  /** What sweep() found. */
  struct Sweep
  {
    /** The points, and the answer at each, failed ones included. */
    std::vector<Parameter>   parameters;
    std::vector<QueryResult> results;

    /** For each output, over the queries that have a solution. */
    std::vector<OutputStatistics> statistics;
  };

  /**
   * Samples the @p model's box on all threads. It is not collective.
   * @code
   * const Sweep found = sweep(model);
   * std::cout << "Median: " << found.statistics[0].quantiles[3] << '\n';
   * @endcode
   * @throws InputError if the model has no parameter; if the @p options give no
   * point, or a grid too coarse to vary each parameter; or as
   * ReducedModel::solve_batch() does.
   */
  template <int dim>
  Sweep
  sweep(const ReducedModel<dim> &model,
        const SweepOptions      &options = SweepOptions());

  namespace internal
  {
    using BatchFunction =
      std::function<std::vector<QueryResult>(const std::vector<Parameter> &)>;

    /** By the estimators of Saltelli (first order) and Jansen (total). */
    void
    add_sobol_indices(const BatchFunction           &solve,
                      const ParameterBox            &box,
                      unsigned int                   n,
                      std::uint64_t                  seed,
                      std::vector<OutputStatistics> &statistics);
  } // namespace internal
} // namespace dtm
