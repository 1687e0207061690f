// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/results/results.h"

#include "base/system/atomic_file.h"
#include "driver/results/answer_json.h"

namespace dtm::internal
{
  void
  Faults::add(const std::size_t query, const QueryResult &result)
  {
    if (result.status != Status::ok)
      add(query,
          result.status == Status::invalid ? 2 :
                                             (result.has_solution() ? 0 : 1),
          result.message);
  }

  void
  Faults::add(const std::size_t  query,
              const int          status,
              const std::string &message)
  {
    exit_status = std::max(exit_status, status);
    if (++counts[status > 0 ? 1 : 0] <= Summary::most_lines)
      messages += concat(status > 0 ? "Error" : "Warning",
                         " in query ",
                         query + 1,
                         ": ",
                         message,
                         '\n');
  }

  void
  Faults::print(std::ostream &out) const
  {
    out << messages;
    if (std::max(counts[0], counts[1]) > Summary::most_lines)
      out << "In all, " << counts[1] << " errors and " << counts[0]
          << " warnings. The result file has each.\n";
  }

  Results::Results(Summary &summary, const std::filesystem::path &path)
    : summary(summary)
    , path(path)
  {
    if (path.empty())
      return;
    // Without its name, the file vanishes however the run ends.
    const std::string name = path.string() + ".tmp";
    waiting.open(
      name, std::ios::in | std::ios::out | std::ios::trunc | std::ios::binary);
    std::filesystem::remove(name);
  }

  void
  Results::add(std::vector<Answer> answers)
  {
    const AnswerJson json(summary);
    std::string      line;
    for (Answer &answer : answers)
      {
        const std::size_t k = summary.n_answers++;
        faults.add(k, answer.result);
        for (std::size_t i = 0; i < answer.probes.size(); ++i)
          if (answer.probes[i].empty())
            faults.add(k,
                       2,
                       "The probe (" + listed(summary.probes[i]) +
                         ") lies outside the deformed domain. Move it inside.");
        if (!path.empty())
          {
            json.append(answer, line = k > 0 ? ",\n    " : "\n    ");
            waiting << line;
          }
        if (summary.answers.size() < Summary::most_lines)
          summary.answers.push_back(std::move(answer));
      }
  }

  void
  Results::write()
  {
    write_file(path, [&](std::ostream &out) {
      write_json_head(summary, out);
      out << "  \"results\": [";
      if (!waiting.flush() || !waiting.seekg(0))
        out.setstate(std::ios::failbit);
      out << waiting.rdbuf() << "\n  ]\n}\n";
    });
  }
} // namespace dtm::internal
