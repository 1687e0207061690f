// SPDX-License-Identifier: LGPL-2.1-or-later

#include "point_list.h"

#include <dtm/base/errors.h>

#include <boost/algorithm/string.hpp>

#include <charconv>
#include <optional>
#include <regex>

namespace polar
{
  namespace
  {
    struct Row
    {
      /** None if the line is text. */
      std::optional<Complex> z;
      double                 rounding = 0;
      std::string            text;
      unsigned int           line = 0;
    };

    /** The value of a number's last digit. */
    double
    last_digit(const std::string_view number)
    {
      const std::size_t end =
        std::min(number.find_first_of("eE"), number.size());
      const std::size_t point = number.find('.');
      const int         exponent =
        end < number.size() ? std::atoi(&number[end + 1]) : 0;
      return std::pow(10., exponent - (point < end ? int(end - point - 1) : 0));
    }

    /** Two numbers, perhaps with a z of zero, or with a comment. */
    Row
    parse_row(const std::string &text, const unsigned int line)
    {
      constexpr std::size_t longest = 200;
      Row                   row{std::nullopt, 0, text, line};
      std::string           words = text.substr(0, text.find_first_of("#!"));
      if (words.size() > longest)
        return row;
      static const std::regex decimal_commas(
        R"(-?\d+(,\d+)?([eE][-+]?\d+)?([ \t;]+-?\d+(,\d+)?([eE][-+]?\d+)?){1,2}[ \t;]*)");
      if (std::regex_match(words, decimal_commas))
        std::replace(words.begin(), words.end(), ',', '.');
      // Fortran writes its exponents with a D.
      std::replace(words.begin(), words.end(), 'D', 'E');

      std::vector<double> numbers;
      const char *const   separators = " \t,;";
      for (std::size_t at = words.find_first_not_of(separators);
           at != std::string::npos;)
        {
          const char *const begin = &words[at + (words[at] == '+' ? 1 : 0)];
          const auto [end, error] = std::from_chars(
            begin, words.data() + words.size(), numbers.emplace_back());
          // Only a sign may begin the next number without a gap.
          if (error != std::errc() || !std::isfinite(numbers.back()) ||
              *end == '.' || (*end == '-' && std::find(begin, end, '.') == end))
            return row;
          if (numbers.size() == 2)
            row.rounding = last_digit({begin, std::size_t(end - begin)});
          at = words.find_first_not_of(separators, end - words.data());
        }
      if (numbers.size() == 2 || (numbers.size() == 3 && numbers[2] == 0))
        row.z = {numbers[0], numbers[1]};
      return row;
    }

    /** Without blank lines and comments. */
    std::vector<Row>
    rows_of(const std::string &text)
    {
      std::vector<Row>   rows;
      std::istringstream lines(text);
      unsigned int       number = 0;
      for (std::string line; std::getline(lines, line);)
        {
          ++number;
          boost::trim_if(line, [](const unsigned char c) { return c <= ' '; });
          if (!line.empty() && line[0] != '#' && line[0] != '!')
            rows.push_back(parse_row(line, number));
        }
      return rows;
    }

    using RowRange = std::pair<std::vector<Row>::const_iterator,
                               std::vector<Row>::const_iterator>;

    RowRange
    longest_run_of_points(const std::vector<Row> &rows)
    {
      const auto is_point = [](const Row &row) { return row.z.has_value(); };
      RowRange   longest(rows.end(), rows.end());
      for (auto end = rows.begin(); end != rows.end();)
        {
          const auto begin = std::find_if(end, rows.end(), is_point);
          end              = std::find_if_not(begin, rows.end(), is_point);
          if (end - begin > longest.second - longest.first)
            longest = {begin, end};
        }
      return longest;
    }

    /** Whether @p z is no farther from the @p rows than they are long. */
    bool
    lies_among(const Complex &z, const RowRange &rows)
    {
      double length = 0, gap = std::numeric_limits<double>::infinity();
      for (auto row = rows.first; row != rows.second; ++row)
        {
          length = std::max(length, std::abs(*row->z - *rows.first->z));
          gap    = std::min(gap, std::abs(*row->z - z));
        }
      return gap <= 0.5 * length;
    }

    bool
    is_count(const double x)
    {
      return x >= 2 && x == std::round(x);
    }

    /** A line that is no point must not cut any off. */
    void
    require_one_run(const std::vector<Row> &rows, const RowRange &run)
    {
      for (auto row = rows.begin(); row != rows.end(); ++row)
        if (row->z && (row < run.first || row >= run.second) &&
            lies_among(*row->z, run) &&
            !(row < run.first && is_count(row->z->real()) &&
              is_count(row->z->imag())))
          {
            const Row &between = row < run.first ? run.first[-1] : *run.second;
            dtm::InputError::unless(
              false,
              "line ",
              between.line,
              ", \"",
              between.text.substr(0, 40),
              "\", stands among the points, and is no pair of numbers. Mend or "
              "remove it. If a further element begins there, keep only one.");
          }
    }
  } // namespace

  PointList
  read_points(const std::string &text)
  {
    const std::vector<Row> rows = rows_of(text);
    RowRange               run  = longest_run_of_points(rows);
    const auto             size = run.second - run.first;
    dtm::InputError::unless(
      size >= 3,
      "it has no list of points. Give x and y on each line, as Selig's and "
      "Lednicer's layouts do.");
    dtm::InputError::unless(
      size <= 20000, "it has ", size, " points. Keep at most 20000.");

    PointList list;
    if (!rows.front().z)
      list.name = rows.front().text;
    const Complex first     = *run.first->z;
    const bool    is_stated = first.real() + first.imag() == double(size - 1);
    // In millimetres, a trailing edge can look like two counts.
    const bool has_counts =
      is_count(first.real()) && is_count(first.imag()) &&
      (!lies_among(first, {run.first + 1, run.second}) ||
       (is_stated && std::abs(*run.first[1].z - first) >
                       0.5 * std::abs(*run.first[1].z - *run.second[-1].z)));
    if (has_counts && !is_stated)
      list.warnings.push_back(
        "line " + std::to_string(run.first->line) + ", \"" + run.first->text +
        "\", is no point, nor the counts of the " + std::to_string(size - 1) +
        " that follow. It is left out.");
    run.first += has_counts ? 1 : 0;
    require_one_run(rows, {run.first, run.second});

    list.rounding = std::numeric_limits<double>::infinity();
    for (auto row = run.first; row != run.second; ++row)
      {
        list.points.push_back({*row->z, row->line});
        list.rounding = std::min(list.rounding, row->rounding);
      }
    return list;
  }
} // namespace polar
