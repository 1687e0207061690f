// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/text/text.h"
#include "driver/results/summary.h"

#include <boost/algorithm/string/replace.hpp>

namespace dtm::internal
{
  namespace
  {
    /** A spreadsheet would run a name that begins like a formula. */
    std::string
    text_cell(std::string text)
    {
      if (text.find_first_of("=+-@\t\r") == 0)
        text.insert(0, "'");
      if (text.find_first_of(",;\"\n\r\t") == std::string::npos)
        return text;
      return '"' + boost::replace_all_copy(text, "\"", "\"\"") + '"';
    }
  } // namespace

  void
  write_csv(const Summary &summary, std::ostream &out)
  {
    std::vector<std::string> cells = summary.box.names();
    cells.insert(
      cells.end(), summary.output_names.begin(), summary.output_names.end());
    for (const std::string &name : summary.output_names)
      cells.push_back(name + "_bound");
    cells.insert(cells.end(), {"estimate", "error_bound", "status"});
    std::transform(cells.begin(), cells.end(), cells.begin(), text_cell);
    out << join(cells, ",") << '\n';

    const auto put = [&](const std::vector<double> &values,
                         const std::size_t          n) {
      for (std::size_t i = 0; i < n; ++i)
        out << (i < values.size() && std::isfinite(values[i]) ?
                  exact_text(values[i]) :
                  "")
            << ',';
    };
    for (std::size_t k = 0; k < summary.sweep->results.size(); ++k)
      {
        const QueryResult &result = summary.sweep->results[k];
        put(summary.sweep->parameters[k], summary.box.size());
        put(result.outputs, summary.output_names.size());
        put(result.output_bounds, summary.output_names.size());
        put({result.estimate, result.error_bound}, 2);
        out << to_string(result.status) << '\n';
      }
  }
} // namespace dtm::internal
