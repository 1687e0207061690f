// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/text/text.h"

#include <boost/tokenizer.hpp>

#include <deque>
#include <regex>

// From the lines of a CSV file to its cells, in whichever dialect it has.

namespace dtm::internal
{
  using Cells = std::vector<std::string>;

  /** The trimmed, unquoted cells, without the empty ones at the end. */
  inline Cells
  cells_of(const std::string &line, const char separator)
  {
    Cells cells;

    const auto add = [&](const std::string_view cell) {
      if (separator != ' ' || !cell.empty())
        cells.emplace_back(trim(cell));
    };
    // Most lines have no quotes, and the tokenizer takes a good part of a
    // query's time.
    if (line.find('"') == std::string::npos)
      for (std::size_t begin = 0, end = 0; begin < line.size(); begin = end + 1)
        {
          end = std::min(line.find(separator, begin), line.size());
          add(std::string_view(line).substr(begin, end - begin));
        }
    else
      for (const auto &cell :
           boost::tokenizer<boost::escaped_list_separator<char>>(
             line, {"", std::string(1, separator), "\""}))
        add(cell);
    while (!cells.empty() && cells.back().empty())
      cells.pop_back();
    return cells;
  }

  inline std::optional<double>
  number_in(std::string cell)
  {
    std::replace(cell.begin(), cell.end(), ',', '.');
    return parse_number(cell);
  }

  inline std::size_t
  count_numbers(const Cells &cells)
  {
    return std::count_if(cells.begin(), cells.end(), [](const auto &cell) {
      return number_in(cell).has_value();
    });
  }

  /** A row that starts with #, but not with a spreadsheet's error such as
   * #N/A. */
  inline bool
  is_comment(const Cells &cells)
  {
    static const std::regex error("#(N/A|NV|[A-Z/0]+[!?]|#+)");
    return cells[0].rfind('#', 0) == 0 &&
           (cells.size() == 1 || cells[0].size() > 100 ||
            !std::regex_match(cells[0], error));
  }

  /** The one under which most of the first lines have enough numbers. */
  inline char
  find_separator(const std::deque<std::string> &lines,
                 const std::size_t              n_values)
  {
    const auto end =
      lines.begin() + std::min<std::ptrdiff_t>(200, lines.size());
    char           best = ',';
    std::ptrdiff_t most = 0;
    // On a tie, commas are decimal ones.
    for (const char separator : {';', '\t', '|', ',', ' '})
      {
        const auto n =
          std::count_if(lines.begin(), end, [&](const std::string &line) {
            const Cells cells = cells_of(line, separator);
            const bool  is_split =
              cells.size() > 1 || separator == ',' ||
              (separator == ';' && line.find(';') != std::string::npos);
            return is_split && count_numbers(cells) >= n_values &&
                   (separator != ' ' || count_numbers(cells) == cells.size());
          });
        if (n > most)
          {
            most = n;
            best = separator;
          }
      }
    return best;
  }

  /** Whether a cell opens with a quote that the line does not close. */
  inline bool
  ends_within_quotes(const std::string_view line)
  {
    if (std::count(line.begin(), line.end(), '"') % 2 == 0 || line[0] == '#')
      return false;
    const auto is_edge = [&](const std::size_t i) {
      return i >= line.size() ||
             std::string_view(",;\t|").find(line[i]) != std::string_view::npos;
    };
    // A quote after a number means inches, and one by itself means ditto.
    bool is_open = false, opens_cell = false;
    for (std::size_t i = 0; i < line.size(); ++i)
      if (line[i] == '"')
        {
          is_open = !is_open;
          if (is_open && (i == 0 || line[i - 1] != '"'))
            opens_cell = is_edge(i - 1) && !is_edge(i + 1);
        }
    return opens_cell;
  }

} // namespace dtm::internal
