// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/online/sweep.h>

#include "algebra/dense.h"

namespace dtm
{
  namespace
  {
    OutputStatistics
    statistics_of(std::vector<double> values)
    {
      if (values.empty())
        values = {std::numeric_limits<double>::quiet_NaN()};
      std::sort(values.begin(), values.end());
      const Eigen::Map<const Eigen::ArrayXd> all(
        values.data(), internal::Index(values.size()));
      const auto last = double(values.size() - 1);

      OutputStatistics statistics;
      statistics.mean = all.mean();
      statistics.standard_deviation =
        std::sqrt((all - all.mean()).square().sum() / std::max(last, 1.));
      for (std::size_t i = 0; i < statistics.levels.size(); ++i)
        {
          const double place = statistics.levels[i] * last;
          const double below = values[std::size_t(place)];
          statistics.quantiles[i] =
            below + (place - std::floor(place)) *
                      (values[std::size_t(std::ceil(place))] - below);
        }
      return statistics;
    }
  } // namespace

  void
  internal::add_sobol_indices(const BatchFunction           &solve,
                              const ParameterBox            &box,
                              const unsigned int             n,
                              const std::uint64_t            seed,
                              std::vector<OutputStatistics> &statistics)
  {
    // Two independent samples are the halves of one in twice the dimensions.
    std::vector<ParameterRange> doubled;
    for (unsigned int d = 0; d < 2 * box.size(); ++d)
      doubled.push_back(
        {concat(d), box[d % box.size()].lower, box[d % box.size()].upper});
    std::vector<Parameter> a, b;
    for (const Parameter &both :
         sample(ParameterBox(doubled), Sampling::sobol, n, seed))
      {
        a.emplace_back(both.begin(), both.begin() + box.size());
        b.emplace_back(both.begin() + box.size(), both.end());
      }

    const auto at_a = solve(a), at_b = solve(b);
    for (unsigned int d = 0; d < box.size(); ++d)
      {
        auto mixed = a;
        for (unsigned int k = 0; k < n; ++k)
          mixed[k][d] = b[k][d];
        const auto at_mixed = solve(mixed);

        for (std::size_t i = 0; i < statistics.size(); ++i)
          {
            double first = 0, total = 0, variance = 0;
            for (unsigned int k = 0; k < n; ++k)
              if (at_a[k].has_solution() && at_b[k].has_solution() &&
                  at_mixed[k].has_solution())
                {
                  const double f_a = at_a[k].outputs[i] - statistics[i].mean,
                               f_b = at_b[k].outputs[i] - statistics[i].mean;
                  const double change =
                    at_mixed[k].outputs[i] - at_a[k].outputs[i];
                  first += f_b * change;
                  total += change * change / 2;
                  variance += (f_a * f_a + f_b * f_b) / 2;
                }
            statistics[i].sobol_first.push_back(first / variance);
            statistics[i].sobol_total.push_back(total / variance);
          }
      }
  }

  template <int dim>
  Sweep
  sweep(const ReducedModel<dim> &model, const SweepOptions &options)
  {
    const ParameterBox &box = model.parameters();
    internal::require(options.n_points > 0 && box.size() > 0,
                      "A sweep needs a parameter, and at least one point.");
    internal::require(
      options.queries.with_outputs,
      "A sweep gives statistics of the outputs. Leave with_outputs true.");
    Sweep result;
    result.parameters =
      sample(box, options.sampling, options.n_points, options.seed);
    for (unsigned int d = 0;
         d < box.size() && options.sampling == Sampling::grid;
         ++d)
      internal::require(box[d].lower == box[d].upper ||
                          result.parameters.front()[d] !=
                            result.parameters.back()[d],
                        "A grid of ",
                        options.n_points,
                        " points is too coarse to vary ",
                        box[d].name,
                        ". Give more points, or another sampling.");
    QueryOptions queries = options.queries;
    queries.with_history = false;
    result.results       = model.solve_batch(result.parameters, queries);

    for (std::size_t i = 0; i < model.output_names().size(); ++i)
      {
        std::vector<double> values;
        for (const QueryResult &answer : result.results)
          if (answer.has_solution())
            values.push_back(answer.outputs[i]);
        result.statistics.push_back(statistics_of(std::move(values)));
      }

    QueryOptions outputs_only  = queries;
    outputs_only.with_estimate = outputs_only.with_gradients = false;
    if (options.n_sobol_points > 0 && !result.statistics.empty())
      internal::add_sobol_indices(
        [&](const auto &parameters) {
          return model.solve_batch(parameters, outputs_only);
        },
        box,
        options.n_sobol_points,
        options.seed,
        result.statistics);
    return result;
  }

  template Sweep
  sweep(const ReducedModel<1> &, const SweepOptions &);
  template Sweep
  sweep(const ReducedModel<2> &, const SweepOptions &);
  template Sweep
  sweep(const ReducedModel<3> &, const SweepOptions &);
} // namespace dtm
