// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/results/answer_json.h"

#include <nlohmann/json.hpp>

#include <charconv>

namespace dtm::internal
{
  namespace
  {
    void
    put(std::string &text, const std::string &words)
    {
      text += nlohmann::json(words).dump(
        -1, ' ', false, nlohmann::json::error_handler_t::replace);
    }

    /** So that it reads back exactly, and as a floating-point number. JSON has
     * null for NaN. */
    void
    put(std::string &text, const double value)
    {
      std::array<char, 32> digits{};
      char *const end = std::to_chars(digits.begin(), digits.end(), value).ptr;
      const std::string_view number(digits.data(), end - digits.data());
      text += std::isfinite(value) ? number : "null";
      if (std::isfinite(value) && number.find('.') == number.npos &&
          number.find('e') == number.npos)
        text += ".0";
    }

    void
    put(std::string &text, const unsigned int count)
    {
      text += std::to_string(count);
    }

    /** The first @p n of the @p values. */
    template <typename Value>
    void
    put(std::string              &text,
        const std::vector<Value> &values,
        const std::size_t         n = std::numeric_limits<std::size_t>::max())
    {
      text += '[';
      for (std::size_t i = 0; i < std::min(n, values.size()); ++i)
        put(i > 0 ? text += ',' : text, values[i]);
      text += ']';
    }

    template <typename Value>
    void
    put_by_name(std::string                    &text,
                const std::vector<std::string> &keys,
                const std::vector<Value>       &values)
    {
      text += '{';
      for (std::size_t i = 0; i < keys.size(); ++i)
        {
          (i > 0 ? text += ',' : text) += keys[i];
          if (i < values.size())
            put(text, values[i]);
          else
            text += "null";
        }
      text += '}';
    }

    /** One outside the domain is null. */
    void
    put_probes(std::string                            &text,
               const std::vector<std::vector<double>> &probes)
    {
      text += '[';
      for (std::size_t i = 0; i < probes.size(); ++i)
        {
          text += i > 0 ? "," : "";
          if (probes[i].empty())
            text += "null";
          else
            put(text, probes[i]);
        }
      text += ']';
    }
  } // namespace

  AnswerJson::AnswerJson(const Summary &summary)
    : summary(summary)
  {
    for (const std::string &name : summary.output_names)
      {
        put(keys.emplace_back(), name);
        keys.back() += ':';
      }
  }

  void
  AnswerJson::append(const Answer &answer, std::string &text) const
  {
    const QueryResult &result = answer.result;
    const auto key = [&text](const std::string_view name) -> std::string & {
      return text.append(",\"").append(name).append("\":");
    };

    put(text += "{\"mu\":", answer.mu);
    key("status").append("\"").append(to_string(result.status)) += '"';
    if (!result.message.empty())
      put(key("message"), result.message);
    put_by_name(key("outputs"), keys, result.outputs);

    put_probes(key("probes"), answer.probes);
    if (const History &history = result.history;
        result.has_solution() && !history.time.empty())
      {
        put(key("history") += "{\"time\":", history.time);
        put_by_name(key("outputs"), keys, history.outputs);
        key("probes") += '[';
        for (std::size_t k = 0; k < history.time.size(); ++k)
          put_probes(k > 0 ? text += ',' : text,
                     answer.probe_history.empty() ? answer.probes :
                                                    answer.probe_history[k]);
        text += "]}";
      }

    put(key("estimate"), result.estimate);
    put(key("error_bound"), result.error_bound);
    if (!std::isnan(result.error_bound))
      {
        put(key("error_lower_bound"), result.error_lower_bound);
        put_by_name(key("output_bounds"), keys, result.output_bounds);
      }
    if (!result.coefficient_gradients.empty() && result.has_solution())
      {
        put_by_name(key("gradients"), keys, result.gradients);
        put(key("coefficient_gradients"),
            result.coefficient_gradients,
            summary.model->modes);
      }
    else if (answer.gradient_seconds)
      {
        put_by_name(key("gradients"), keys, result.gradients);
        put(key("gradient_seconds"), *answer.gradient_seconds);
      }
    put(key("seconds"), result.seconds);
    put(key("iterations"), result.iterations);
    if (summary.model && result.has_solution())
      put(key("coefficients"), result.coefficients, summary.model->modes);
    if (const SolveStatistics &statistics = answer.statistics;
        !statistics.residuals.empty() || statistics.chord_steps > 0)
      {
        put(key("chord_steps"), statistics.chord_steps);
        put(key("assembly_seconds"), statistics.assembly_seconds);
        put(key("factorization_seconds"), statistics.factorization_seconds);
        put(key("residuals"), statistics.residuals);
        if (const auto &counts = statistics.krylov_iterations; !counts.empty())
          put(key("krylov_iterations"),
              std::vector<double>(counts.begin(), counts.end()));
      }
    if (!answer.field_file.empty())
      put(key("field"), answer.field_file);
    text += '}';
  }
} // namespace dtm::internal
