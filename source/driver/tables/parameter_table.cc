// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/tables/parameter_table.h"

#include "driver/tables/csv_cells.h"

#include <boost/algorithm/string.hpp>

#include <numeric>

namespace dtm::internal
{
  namespace
  {
    /** A name without its letter case, spaces and punctuation. */
    std::string
    plain(const std::string &name)
    {
      std::string letters;
      for (const char c : name)
        if (std::string_view(" _-#%',;").find(c) == std::string_view::npos)
          letters += std::tolower(c, std::locale::classic());
      return letters;
    }

    /** No number and no mark of a missing one, or the 0, 1, 2 that pandas
     * writes. */
    bool
    is_heading(const Cells &cells)
    {
      bool counts_up = cells.size() > 2;
      for (std::size_t i = 0; i < cells.size(); ++i)
        counts_up = counts_up && cells[i] == concat(i);
      return counts_up || (count_numbers(cells) == 0 && cells[0] != "NA" &&
                           cells[0].rfind('#', 0) != 0);
    }

    using Layout = ParameterTable::Layout;

    /** The columns that bear a name, or else that name and a unit. */
    std::vector<std::size_t>
    columns_named(const std::string &name, const Cells &header)
    {
      std::vector<std::size_t> exact, with_unit;
      for (std::size_t i = 0; i < header.size(); ++i)
        if (plain(header[i]) == plain(name))
          exact.push_back(i);
        else if (plain(header[i].substr(0, header[i].find_first_of("(["))) ==
                 plain(name))
          with_unit.push_back(i);
      return exact.empty() ? with_unit : exact;
    }

    /** The layout of a header that names every parameter once. */
    std::optional<Layout>
    named_layout(const Cells &header, const ParameterBox &box)
    {
      Layout layout{{}, header.size()};
      for (const std::string &name : box.names())
        if (const auto columns = columns_named(name, header);
            columns.size() == 1)
          layout.columns.push_back(columns[0]);
        else
          return std::nullopt;
      return layout;
    }

    /**
     * Between spaces, a comment mark, a label or a unit may or may not head a
     * column. The rows' width decides; the result is empty if it cannot.
     */
    Cells
    heading_words(const Cells &words, const std::size_t width)
    {
      Cells bare;
      for (const std::string &word : words)
        if (bare.empty() ? !plain(word).empty() && word.back() != ':' :
                           word[0] != '(' && word[0] != '[')
          bare.push_back(word);
      if (words.size() == width || bare == words)
        return words;
      return bare.size() == width ? bare : Cells();
    }

    /** Whether free text has all the parameters' names, in another order. */
    bool
    suggests_another_order(const std::string &text, const ParameterBox &box)
    {
      Cells words;
      boost::split(words,
                   text,
                   boost::is_punct(std::locale::classic()) ||
                     boost::is_space(std::locale::classic()));
      const auto place_of = [&](const std::string &name) {
        for (std::size_t first = 0; first < words.size(); ++first)
          {
            std::string run;
            for (std::size_t k = first;
                 k < words.size() && k < first + name.size() &&
                 run.size() < name.size();
                 ++k)
              run += plain(words[k]);
            if (run == name)
              return first;
          }
        return words.size();
      };
      std::vector<std::size_t> places;
      for (const std::string &name : box.names())
        places.push_back(place_of(plain(name)));
      return std::count(places.begin(), places.end(), words.size()) == 0 &&
             !std::is_sorted(places.begin(), places.end());
    }

    Query
    to_query(const Cells &cells, const Layout &layout, const ParameterBox &box)
    {
      Query      query;
      const bool fits =
        cells.size() <= layout.width &&
        std::all_of(layout.columns.begin(),
                    layout.columns.end(),
                    [&](const auto column) { return column < cells.size(); });
      for (std::size_t i = 0; i < (fits ? box.size() : cells.size()); ++i)
        {
          const std::string &cell   = cells[fits ? layout.columns[i] : i];
          const auto         number = number_in(cell);
          query.mu.push_back(
            number.value_or(std::numeric_limits<double>::quiet_NaN()));
          if (!number && query.fault.empty())
            query.fault = concat('"', cell, "\" is not a number.");
        }
      try
        {
          if (query.fault.empty())
            box.validate(query.mu);
          require(fits || !query.fault.empty(),
                  "The row has ",
                  cells.size(),
                  " columns, but the header has ",
                  layout.width,
                  ".");
        }
      catch (const InputError &error)
        {
          query.fault = error.what();
        }
      return query;
    }

    Layout
    positional_layout(const ParameterBox &box)
    {
      Layout layout{std::vector<std::size_t>(box.size()), box.size()};
      std::iota(layout.columns.begin(), layout.columns.end(), 0);
      return layout;
    }
  } // namespace

  Query
  parse_query(const std::string  &text,
              const ParameterBox &box,
              const std::string  &origin)
  {
    Query query = to_query(split(text, ','), positional_layout(box), box);
    if (!query.fault.empty())
      query.fault = concat(origin, " \"", text, "\": ", query.fault);
    return query;
  }

  bool
  ParameterTable::read(std::string &line)
  {
    ++n_read;
    if (n_joined > 0)
      {
        --n_joined;
        line.clear();
        return true;
      }
    try
      {
        if (!reader.next(line))
          return false;
        for (std::string rest; ends_within_quotes(trim(line));
             line += ' ' + rest)
          require(++n_joined < 100 && reader.next(rest),
                  "A quote opens in line ",
                  n_read,
                  " and is not closed. Close it.");
        if (n_joined > 0 && !std::exchange(has_long_cells, true))
          log.warn(where(n_read - 1),
                   ": a quoted cell goes on to line ",
                   n_read + n_joined,
                   ". Such lines are read as one row.");
        return true;
      }
    catch (const InputError &error)
      {
        throw InputError(concat("Cannot read the parameter table \"",
                                file_name,
                                "\". ",
                                error.what()));
      }
  }

  std::string
  ParameterTable::where(const std::size_t line) const
  {
    return concat(file_name, ", line ", line + 1);
  }

  ParameterTable::ParameterTable(std::istream &stream,
                                 ParameterBox  box_,
                                 std::string   file_name_,
                                 Log          &log)
    : reader(stream)
    , box(std::move(box_))
    , file_name(std::move(file_name_))
    , log(log)
    , layout(positional_layout(box))
  {
    for (std::string line; lines.size() < 1000 && read(line);)
      lines.push_back(line);
    if (lines.empty())
      return;

    const bool names_separator =
      lines[0].size() == 5 && boost::istarts_with(lines[0], "sep=");
    separator =
      names_separator ? lines[0][4] : find_separator(lines, box.size());

    n_passed = names_separator ? 1 : 0;
    find_header();
    lines.erase(lines.begin(), lines.begin() + std::ptrdiff_t(n_passed));
    if (layout.width > box.size())
      log.warn(
        file_name, ": only the columns ", join(box.names()), " are read.");
  }

  void
  ParameterTable::find_header()
  {
    const auto is_row = [&](const std::string &line) {
      const Cells cells = cells_of(line, separator);
      return !cells.empty() && !is_comment(cells) &&
             count_numbers(cells) >= box.size();
    };

    // A header in a comment counts only if no plain one follows.
    std::string preamble;
    for (std::size_t i = n_passed; i < lines.size(); ++i)
      {
        Cells cells = cells_of(lines[i], separator);
        if (cells.empty())
          continue;
        const bool is_plain = !is_comment(cells);
        if (count_numbers(cells) > 0 || !named_layout(cells, box))
          {
            if (is_plain && (has_names || count_numbers(cells) == cells.size()))
              break;
            preamble += lines[i] + '\n';
            continue;
          }
        if (const auto row = std::find_if(
              lines.begin() + std::ptrdiff_t(i), lines.end(), is_row);
            separator == ' ' && row != lines.end())
          cells = heading_words(cells, cells_of(*row, separator).size());
        const auto named = named_layout(cells, box);
        if (!named)
          throw InputError(where(i) +
                           ": the header's words do not match the rows' "
                           "columns. Give one word for each column.");
        if (std::any_of(
              lines.begin(), lines.begin() + std::ptrdiff_t(i), is_row))
          log.warn(where(i),
                   " is the header, so the numbers above it are not read.");
        layout    = *named;
        has_names = true;
        n_passed  = i + 1;
        if (is_plain)
          break;
      }
    if (!has_names && suggests_another_order(preamble, box))
      log.warn(file_name,
               ": the lines above the rows name the parameters in another "
               "order, but are no header. The columns are read as ",
               join(box.names()),
               ".");
  }

  void
  ParameterTable::check_skipped(const std::string &line,
                                const std::size_t  number) const
  {
    const Cells cells = cells_of(line, separator);
    for (const Cells &header : {cells, cells_of(line, ' ')})
      if (const auto named = named_layout(header, box);
          named && has_rows && count_numbers(header) == 0)
        for (unsigned int d = 0; d < box.size(); ++d)
          for (unsigned int e = 0; e < d; ++e)
            require((named->columns[e] < named->columns[d]) ==
                      (layout.columns[e] < layout.columns[d]),
                    where(number),
                    ": this header orders the columns anew. Keep one order in "
                    "a file.");
    if (has_names || has_rows || count_numbers(cells) > 0)
      return;

    for (unsigned int d = 0; d < box.size(); ++d)
      {
        const auto columns = columns_named(box[d].name, cells);
        if (columns.empty() || columns == std::vector<std::size_t>{d})
          continue;
        const std::string fault =
          where(number) +
          (columns.size() > 1 ?
             ": two columns are named " + box[d].name + ". Keep one." :
             ": the header names only some of the parameters. Name the "
             "columns " +
               join(box.names()) + ".");
        require(is_comment(cells), fault);
        log.warn(fault, " As it is a comment, it is skipped.");
        return;
      }
  }

  std::optional<Query>
  ParameterTable::next()
  {
    for (std::string line; !lines.empty() || read(line);)
      {
        if (!lines.empty())
          {
            line = std::move(lines.front());
            lines.pop_front();
          }
        const std::size_t i     = n_passed++;
        const Cells       cells = cells_of(line, separator);
        if (cells.empty())
          continue;
        if (is_comment(cells) || !number_in(cells.back()))
          check_skipped(line, i);
        if (is_comment(cells))
          {
            if (count_numbers(cells) >= box.size() &&
                !std::exchange(has_hidden_rows, true))
              log.warn(where(i),
                       " and any other row that starts with # are skipped as "
                       "comments.");
            continue;
          }
        if (!has_rows && !has_names && is_heading(cells))
          {
            require(i < 100,
                    where(i),
                    ": there is still no row of numbers. Give the values of ",
                    join(box.names()),
                    " in each row.");
            log.warn(where(i),
                     " is taken for a heading. The columns are read as ",
                     join(box.names()),
                     ".");
            continue;
          }

        has_rows    = true;
        Query query = to_query(cells, layout, box);
        if (!query.fault.empty())
          query.fault = where(i) + ": " + query.fault;
        else
          for (const auto column : layout.columns)
            {
              has_points =
                has_points || cells[column].find('.') != std::string::npos;
              has_commas =
                has_commas || cells[column].find(',') != std::string::npos;
            }
        if (has_points && has_commas)
          throw InputError(
            where(i) + ": the file has both points and commas in its numbers, "
                       "so one may group thousands. Use decimal points only.");
        return query;
      }
    require(has_rows,
            file_name,
            " has no row of numbers. Give the values of ",
            join(box.names()),
            " in each row.");
    return std::nullopt;
  }
} // namespace dtm::internal
