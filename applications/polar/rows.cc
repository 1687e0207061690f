// SPDX-License-Identifier: LGPL-2.1-or-later

#include "rows.h"

#include <boost/algorithm/string.hpp>

#include <charconv>
#include <regex>

namespace polar
{
  namespace
  {
    struct Number
    {
      double value;
      double rounding;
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

    /** None unless the line holds numbers alone, perhaps with a comment. */
    std::vector<Number>
    numbers_in(const std::string &line)
    {
      constexpr std::size_t longest = 200;
      std::string           words   = line.substr(0, line.find_first_of("#!"));
      if (words.size() > longest)
        return {};
      static const std::regex decimal_commas(
        R"(-?\d+(,\d+)?([eE][-+]?\d+)?([ \t;]+-?\d+(,\d+)?([eE][-+]?\d+)?){1,2}[ \t;]*)");
      if (std::regex_match(words, decimal_commas))
        std::replace(words.begin(), words.end(), ',', '.');
      // Fortran writes its exponents with a D.
      std::replace(words.begin(), words.end(), 'D', 'E');

      std::vector<Number> numbers;
      const char *const   separators = " \t,;()";
      for (std::size_t at = words.find_first_not_of(separators);
           at != std::string::npos;)
        {
          const char *const begin = &words[at + (words[at] == '+' ? 1 : 0)];
          double            value = 0;
          const auto [end, error] =
            std::from_chars(begin, words.data() + words.size(), value);
          // Only a sign may begin the next number without a gap.
          if (error != std::errc() || !std::isfinite(value) || *end == '.' ||
              (*end == '-' && std::find(begin, end, '.') == end))
            return {};
          numbers.push_back(
            {value, last_digit({begin, std::size_t(end - begin)})});
          at = words.find_first_not_of(separators, end - words.data());
        }
      return numbers;
    }

    /** Of the lines with three numbers, as a CAD program writes a plane curve.
     */
    std::optional<std::ptrdiff_t>
    constant_column(std::vector<std::vector<Number>> lines)
    {
      lines.erase(std::remove_if(lines.begin(),
                                 lines.end(),
                                 [](const auto &of) { return of.size() != 3; }),
                  lines.end());
      for (const std::ptrdiff_t c : {2, 1, 0})
        if (lines.size() >= 3 &&
            std::all_of(lines.begin(), lines.end(), [&](const auto &of) {
              return of[c].value == lines[0][c].value;
            }))
          return c;
      return std::nullopt;
    }
  } // namespace

  std::vector<Row>
  rows_of(const std::string &text)
  {
    std::vector<Row>                 rows;
    std::vector<std::vector<Number>> numbers;
    std::istringstream               lines(text);
    unsigned int                     number = 0;
    for (std::string line; std::getline(lines, line);)
      {
        ++number;
        boost::trim_if(line, [](const unsigned char c) { return c <= ' '; });
        if (line.empty() || line[0] == '#' || line[0] == '!')
          continue;
        rows.push_back({std::nullopt, 0, line, number});
        numbers.push_back(numbers_in(line));
      }

    const auto spare = constant_column(numbers);
    for (std::size_t i = 0; i < rows.size(); ++i)
      {
        std::vector<Number> &of = numbers[i];
        if (of.size() == 3 && spare)
          of.erase(of.begin() + *spare);
        if (of.size() == 2)
          {
            rows[i].z        = {of[0].value, of[1].value};
            rows[i].rounding = of[1].rounding;
          }
      }
    return rows;
  }
} // namespace polar
