// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/version.h>

#include "driver/results/summary.h"

#include <nlohmann/json.hpp>

namespace dtm::internal
{
  namespace
  {
    // It writes NaN as null, and any other number so that it reads back
    // exactly.
    using Json = nlohmann::ordered_json;

    template <typename Value>
    Json
    by_name(const std::vector<std::string> &names,
            const std::vector<Value>       &values)
    {
      Json object = Json::object();
      for (std::size_t i = 0; i < names.size(); ++i)
        object[names[i]] = i < values.size() ? Json(values[i]) : Json();
      return object;
    }

    Json
    describe(const GreedyRecord &greedy)
    {
      Json json{{"tolerance", greedy.tolerance},
                {"stop", greedy.stop},
                {"error", greedy.error},
                {"steps", Json::array()}};
      for (const auto &step : greedy.steps)
        json["steps"].push_back({{"snapshots", step.snapshots},
                                 {"modes", step.modes},
                                 {"sampled_cells", step.sampled_cells},
                                 {"predicted_error", step.predicted_error},
                                 {"measured_error", step.measured_error}});
      return json;
    }

    Json
    describe(const Optimum &optimum, const Summary &summary)
    {
      return {
        {"mu", optimum.mu},
        {"objective", optimum.objective},
        {"objective_full", optimum.objective_full},
        {"full_solves", optimum.full_solves},
        {"outputs_full", by_name(summary.output_names, optimum.outputs_full)},
        {"constraints_full", optimum.constraints_full},
        {"confirmed", optimum.is_confirmed},
        {"enrichments", optimum.enrichments},
        {"steps", optimum.steps},
        {"reduced_solves", optimum.reduced_solves}};
    }

    Json
    describe(const Sweep &sweep, const Summary &summary)
    {
      std::vector<Json> outputs;
      outputs.reserve(sweep.statistics.size());
      for (const OutputStatistics &of : sweep.statistics)
        outputs.push_back({{"mean", of.mean},
                           {"standard_deviation", of.standard_deviation},
                           {"quantiles", of.quantiles},
                           {"sobol_first", of.sobol_first},
                           {"sobol_total", of.sobol_total}});
      return {{"points", sweep.results.size()},
              {"failed",
               std::count_if(sweep.results.begin(),
                             sweep.results.end(),
                             [](const QueryResult &result) {
                               return !result.has_solution();
                             })},
              {"levels", OutputStatistics::levels},
              {"outputs", by_name(summary.output_names, outputs)}};
    }

    Json
    describe(const ModelInfo &info)
    {
      Json json{{"modes", info.modes},
                {"eim_terms", info.eim_terms},
                {"test_functions", info.test_functions},
                {"sampled_cells", info.sampled_cells},
                {"sampled_points", info.sampled_points},
                {"neighbor_cells", info.neighbor_cells},
                {"sentinel_cells", info.sentinel_cells},
                {"output_cells", info.output_cells},
                {"estimator_modes", info.estimator_modes},
                {"estimator_cells", info.estimator_cells},
                {"error_modes", info.error_modes},
                {"error_cells", info.error_cells},
                {"estimator_points", info.estimator_points},
                {"error_points", info.error_points},
                {"output_points", info.output_points},
                {"geometry_terms", info.geometry_terms},
                {"geometry_error", info.geometry_error},
                {"measured_error", info.measured_error},
                {"snapshots", info.snapshots},
                {"derivatives", info.derivatives},
                {"local", info.is_local},
                {"full_solves", info.full_solves},
                {"warnings", info.warnings}};
      if (const auto &[coverage, assurance, solves] = info.confidence;
          solves > 0)
        json["error_bars"] = {
          {"coverage", coverage}, {"assurance", assurance}, {"solves", solves}};
      if (info.greedy.tolerance > 0)
        json.update({{"greedy", describe(info.greedy)},
                     {"snapshot_parameters", info.snapshot_parameters}});
      return json;
    }

    Json
    describe(const StudyRow &row, const Summary &summary)
    {
      double least = StudyRow::missing;
      double most  = StudyRow::missing;
      for (std::size_t k = 0; k < row.estimates.size(); ++k)
        {
          least = std::fmin(least, row.estimates[k] / row.dual_norms[k]);
          most  = std::fmax(most, row.estimates[k] / row.dual_norms[k]);
        }
      return {
        {"modes", row.modes},
        {"tolerance", row.tolerance},
        {"default", row.is_default},
        {"sampled_cells", row.sampled_cells},
        {"sampled_points", row.sampled_points},
        {"error_projection", row.error_projection},
        {"error_full_quadrature", row.error_full_quadrature},
        {"error", row.error},
        {"error_regression", row.error_regression},
        {"field_errors", by_name(summary.field_names, row.field_errors)},
        {"estimate_ratio_min", least},
        {"estimate_ratio_max", most},
        {"estimator_modes", row.estimator_modes},
        {"estimator_cells", row.estimator_cells},
        {"estimator_points", row.estimator_points},
        {"output_cells", row.output_cells},
        {"output_errors", by_name(summary.output_names, row.output_errors)},
        {"errors", row.errors},
        {"estimates", row.estimates},
        {"dual_norms", row.dual_norms},
        {"error_bounds", row.error_bounds}};
    }

    Json
    all_but_results(const Summary &summary)
    {
      Json json{{"program", summary.program},
                {"title", summary.title},
                {"version", version()},
                {"task", summary.task},
                {"cells", summary.n_cells},
                {"dofs", summary.n_dofs},
                {"parameters", Json::array()},
                {"probe_points", summary.probes}};
      for (unsigned int d = 0; d < summary.box.size(); ++d)
        json["parameters"].push_back({{"name", summary.box[d].name},
                                      {"lower", summary.box[d].lower},
                                      {"upper", summary.box[d].upper}});
      if (summary.model)
        {
          json["model"]           = describe(*summary.model);
          json["instruction_set"] = to_string(summary.instruction_set);
        }
      if (summary.training_seconds)
        json["training_seconds"] = *summary.training_seconds;
      if (summary.model && !summary.model->cost.seconds.empty())
        {
          const TrainingCost &cost = summary.model->cost;
          json["training"]         = {{"seconds", cost.seconds},
                                      {"full_solve", cost.full_solve},
                                      {"query", cost.query},
                                      {"repaid_after", std::ceil(cost.repaid_after())}};
        }
      for (const auto &row : summary.study)
        json["study"].push_back(describe(row, summary));
      for (std::size_t k = 0; k < summary.test_parameters.size(); ++k)
        json["test_solves"].push_back(
          {{"mu", summary.test_parameters[k]},
           {"outputs",
            by_name(summary.output_names, summary.test_outputs[k])}});
      if (const auto &t = summary.timings)
        json["benchmark"] = {{"full_solve", t->full_solve},
                             {"full_quadrature", t->full_quadrature},
                             {"fevalues", t->fevalues},
                             {"tuned", t->tuned},
                             {"tuned_with_estimate", t->tuned_with_estimate},
                             {"with_gradients", t->with_gradients},
                             {"batch_speedup", t->batch_speedup},
                             {"load", t->load},
                             {"assembly", t->assembly},
                             {"assembly_flops", t->assembly_flops},
                             {"assembly_bytes", t->assembly_bytes},
                             {"peak_flops", t->peak_flops},
                             {"bandwidth", t->bandwidth},
                             {"roofline_fraction", t->roofline_fraction()}};
      if (summary.optimum)
        json["optimum"] = describe(*summary.optimum, summary);
      if (summary.sweep)
        json["sweep"] = describe(*summary.sweep, summary);
      return json;
    }

    std::string
    dump(const Json &json)
    {
      return json.dump(-1, ' ', false, Json::error_handler_t::replace);
    }

    /** One entry on each line, made only when its turn comes. */
    template <typename Entry>
    void
    write_list(std::ostream &out, const std::size_t n, const Entry &entry)
    {
      out << '[';
      for (std::size_t k = 0; k < n; ++k)
        out << (k > 0 ? ",\n    " : "\n    ") << dump(entry(k));
      out << (n > 0 ? "\n  ]" : "]");
    }
  } // namespace

  std::string
  head_as_json(const Summary &summary)
  {
    return dump(all_but_results(summary));
  }

  void
  write_json_head(const Summary &summary, std::ostream &out)
  {
    const Json head = all_but_results(summary);
    out << "{\n";
    for (const auto &item : head.items())
      {
        out << "  " << dump(item.key()) << ": ";
        if (item.value().is_array())
          write_list(out, item.value().size(), [&](const std::size_t k) {
            return item.value()[k];
          });
        else
          out << dump(item.value());
        out << ",\n";
      }
  }
} // namespace dtm::internal
