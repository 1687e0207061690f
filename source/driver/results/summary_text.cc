// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/text/text.h"
#include "driver/results/summary.h"

#include <iomanip>

namespace dtm::internal
{
  namespace
  {
    using Row = std::vector<std::string>;

    std::string
    digits(const double value, const int n)
    {
      return std::isnan(value) ? "-" : concat(std::setprecision(n), value);
    }

    std::string
    scientific(const double value)
    {
      return std::isnan(value) ?
               "-" :
               concat(std::scientific, std::setprecision(2), value);
    }

    std::string
    duration(const double seconds)
    {
      if (seconds < 1e-3)
        return digits(1e6 * seconds, 3) + " us";
      return seconds < 1 ? digits(1e3 * seconds, 3) + " ms" :
                           digits(seconds, 3) + " s";
    }

    void
    print(const std::vector<Row> &rows, std::ostream &out)
    {
      std::vector<std::size_t> widths(rows.front().size());
      for (const Row &row : rows)
        for (std::size_t i = 0; i < row.size(); ++i)
          widths[i] = std::max(widths[i], row[i].size());
      out << '\n';
      for (const Row &row : rows)
        for (std::size_t i = 0; i < row.size(); ++i)
          out << row[i]
              << (i + 1 < row.size() ?
                    std::string(widths[i] + 2 - row[i].size(), ' ') :
                    "\n");
    }

    void
    print_answers(const Summary &summary, std::ostream &out)
    {
      std::vector<Row> rows{{"mu", "status"}};
      rows[0].insert(rows[0].end(),
                     summary.output_names.begin(),
                     summary.output_names.end());
      for (const auto &point : summary.probes)
        rows[0].push_back("at (" + listed(point) + ")");
      if (summary.model)
        rows[0].insert(rows[0].end(), {"estimate", "error bound"});
      rows[0].emplace_back("time");

      for (std::size_t k = 0; k < summary.answers.size(); ++k)
        {
          const QueryResult &result = summary.answers[k].result;
          const auto        &probes = summary.answers[k].probes;
          Row               &row    = rows.emplace_back(
            Row{listed(summary.answers[k].mu), to_string(result.status)});
          for (std::size_t i = 0; i < summary.output_names.size(); ++i)
            row.push_back(result.has_solution() ? digits(result.outputs[i], 8) :
                                                  "-");
          for (std::size_t i = 0; i < summary.probes.size(); ++i)
            row.push_back(i < probes.size() ? listed(probes[i]) : "-");
          if (summary.model)
            row.insert(
              row.end(),
              {scientific(result.estimate), scientific(result.error_bound)});
          row.push_back(result.has_solution() ? duration(result.seconds) : "-");
        }
      print(rows, out);
      for (std::size_t k = 0; k < summary.answers.size(); ++k)
        for (std::size_t i = 0; i < summary.answers[k].result.gradients.size();
             ++i)
          out << "Gradient of " << summary.output_names[i] << " in query "
              << k + 1 << ": " << listed(summary.answers[k].result.gradients[i])
              << '\n';
      if (summary.n_answers > summary.answers.size())
        out << "... and " << summary.n_answers - summary.answers.size()
            << " more in the result file.\n";
    }

    void
    print_study(const Summary &summary, std::ostream &out)
    {
      std::vector<Row> rows{{"N",
                             "rule",
                             "cells",
                             "points",
                             "projection",
                             "regression",
                             "all cells",
                             "error",
                             "estimator modes",
                             "estimator points"}};
      for (const auto &row : summary.study)
        rows.push_back({concat(row.modes),
                        row.is_default ? "default" : concat(row.tolerance),
                        concat(row.sampled_cells),
                        concat(row.sampled_points),
                        scientific(row.error_projection),
                        scientific(row.error_regression),
                        scientific(row.error_full_quadrature),
                        scientific(row.error),
                        concat(row.estimator_modes),
                        concat(row.estimator_points)});
      print(rows, out);
    }

    void
    print_sweep(const Summary &summary, std::ostream &out)
    {
      std::vector<Row> rows{{"output",
                             "mean",
                             "deviation",
                             "5%",
                             "median",
                             "95%",
                             "total Sobol indices"}};
      for (std::size_t i = 0; i < summary.output_names.size(); ++i)
        {
          const OutputStatistics &of = summary.sweep->statistics[i];
          Row                     indices;
          for (const double index : of.sobol_total)
            indices.push_back(digits(index, 2));
          rows.push_back({summary.output_names[i],
                          digits(of.mean, 6),
                          digits(of.standard_deviation, 3),
                          digits(of.quantiles[1], 6),
                          digits(of.quantiles[3], 6),
                          digits(of.quantiles[5], 6),
                          join(indices)});
        }
      print(rows, out);
    }

    void
    print_cost(const TrainingCost &cost, std::ostream &out)
    {
      std::multimap<double, std::string, std::greater<>> by_time;
      for (const auto &[stage, seconds] : cost.seconds)
        by_time.emplace(seconds, stage);
      Row parts;
      for (const auto &[seconds, stage] : by_time)
        parts.push_back(stage + ' ' + duration(seconds));
      out << "Training: " << join(parts) << '\n';
      if (!std::isnan(cost.repaid_after()))
        out << "It is repaid after "
            << std::llround(std::ceil(cost.repaid_after())) << " queries of "
            << duration(cost.query) << ", in place of full solves of "
            << duration(cost.full_solve) << ".\n";
    }

    void
    print_timings(const Summary &summary, std::ostream &out)
    {
      const Timings   &t = *summary.timings;
      std::vector<Row> rows{{"path", "one thread", "times faster"}};
      for (const auto &[name, seconds] :
           {std::pair<std::string, double>("full solve", t.full_solve),
            {"reduced, all cells", t.full_quadrature},
            {"sampled cells, FEValues", t.fevalues},
            {"tuned (" + to_string(summary.instruction_set) + ")", t.tuned},
            {"tuned, with estimate and outputs", t.tuned_with_estimate},
            {"with gradients too", t.with_gradients}})
        if (!std::isnan(seconds))
          rows.push_back(
            {name,
             duration(seconds),
             concat(std::fixed, std::setprecision(1), t.full_solve / seconds)});
      print(rows, out);
      out << "A batch on two threads is " << digits(t.batch_speedup, 3)
          << " times faster. Loading takes " << duration(t.load) << ".\n";
      if (!std::isnan(t.assembly))
        out << "A tuned assembly takes " << duration(t.assembly) << ": "
            << digits(t.roofline_fraction(), 2) << " of its roofline, at "
            << digits(t.peak_flops / 1e9, 3) << " Gflop/s and "
            << digits(t.bandwidth / 1e9, 3) << " GB/s.\n";
    }
  } // namespace

  void
  print_tables(const Summary &summary, std::ostream &out)
  {
    out << "Mesh: " << summary.n_cells << " cells, " << summary.n_dofs
        << " unknowns\n";
    if (const auto &model = summary.model)
      out << "Model: " << model->modes << " modes, " << model->eim_terms
          << " boundary terms, " << model->sampled_points << " points in "
          << model->sampled_cells << " sampled cells ("
          << model->estimator_points << " points for the estimate, "
          << model->output_points << " for the outputs)\n";
    if (summary.model && !std::isnan(summary.model->measured_error))
      out << "Measured error: up to "
          << scientific(summary.model->measured_error)
          << " in a field or an output\n";
    if (summary.model && summary.model->greedy.tolerance > 0)
      out << "Greedy: stopped (" << summary.model->greedy.stop
          << ") with an error of up to "
          << scientific(summary.model->greedy.error) << '\n';
    if (const auto &optimum = summary.optimum)
      out << (optimum->is_confirmed ? "Optimum: " : "Not confirmed: ")
          << digits(optimum->objective_full, 8) << " at "
          << summary.box.describe(optimum->mu) << ", after "
          << optimum->full_solves << " full solves\n";
    if (summary.training_seconds)
      out << "Time: " << duration(*summary.training_seconds) << '\n';
    if (summary.model && !summary.model->cost.seconds.empty())
      print_cost(summary.model->cost, out);
    if (summary.model && summary.model->is_local)
      out << "The model holds near the optimum only: " << summary.box.describe()
          << '\n';
    if (!summary.study.empty())
      print_study(summary, out);
    print_answers(summary, out);
    if (summary.sweep)
      print_sweep(summary, out);
    if (summary.timings)
      print_timings(summary, out);
  }

  std::string
  listed(const std::vector<double> &values)
  {
    Row parts;
    for (const double value : values)
      parts.push_back(digits(value, 7));
    return parts.empty() ? "-" : join(parts);
  }
} // namespace dtm::internal
