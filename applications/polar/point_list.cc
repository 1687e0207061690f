// SPDX-License-Identifier: LGPL-2.1-or-later

#include "point_list.h"

#include <dtm/base/errors.h>

#include <algorithm>

#include "rows.h"

namespace polar
{
  namespace
  {
    /** Points without a line between them. */
    struct Run
    {
      double
      length() const
      {
        double farthest = 0;
        for (const Row &row : rows)
          farthest = std::max(farthest, std::abs(*row.z - *rows[0].z));
        return farthest;
      }

      /** Whether it goes one way, as one side or a camber line does. */
      bool
      is_one_way() const
      {
        return std::abs(*rows.back().z - *rows[0].z) > 0.95 * length();
      }

      bool
      is_closed() const
      {
        return std::abs(*rows.back().z - *rows[0].z) < 0.05 * length();
      }

      bool
      is_near(const Complex &z) const
      {
        return std::any_of(
          rows.begin(), rows.end(), [&, reach = length() / 2](const Row &row) {
            return std::abs(*row.z - z) <= reach;
          });
      }

      std::vector<Row> rows;

      /** The lines on either side, if there are any. */
      const Row *before = nullptr;
      const Row *after  = nullptr;
    };

    std::vector<Run>
    runs_of(const std::vector<Row> &rows)
    {
      const auto is_point = [](const Row &row) { return row.z.has_value(); };
      std::vector<Run> runs;
      for (auto begin = std::find_if(rows.begin(), rows.end(), is_point);
           begin != rows.end();)
        {
          const auto end = std::find_if_not(begin, rows.end(), is_point);
          runs.push_back({{begin, end}});
          if (begin != rows.begin())
            runs.back().before = &begin[-1];
          if (end != rows.end())
            runs.back().after = &*end;
          begin = std::find_if(end, rows.end(), is_point);
        }
      return runs;
    }

    std::string
    quoted(const Row &row)
    {
      return "line " + std::to_string(row.line) + ", \"" +
             row.text.substr(0, 40) + "\", ";
    }

    /** A word or a count, and so no point that has gone wrong. */
    bool
    is_label(const Row &row)
    {
      return row.text.find_first_of("0123456789.+-(") != 0 ||
             row.text.find_first_not_of("0123456789.") == std::string::npos;
    }

    bool
    could_be_counts(const Complex &z)
    {
      return std::min(z.real(), z.imag()) >= 2 &&
             z == Complex(std::round(z.real()), std::round(z.imag()));
    }

    /** Takes the longest run out of the @p runs, with the other side if a label
     * parts the two. */
    Run
    take_profile(std::vector<Run> &runs)
    {
      auto first = std::max_element(
        runs.begin(), runs.end(), [](const Run &a, const Run &b) {
          return a.rows.size() < b.rows.size();
        });
      const auto are_sides = [](const Run &a, const Run &b) {
        return std::min(a.rows.size(), b.rows.size()) >= 3 && a.is_one_way() &&
               b.is_one_way() && is_label(*a.after) && is_label(*b.before);
      };
      if (first != runs.begin() && are_sides(first[-1], *first))
        --first;
      Run profile = *first;
      first       = runs.erase(first);
      if (first != runs.end() && are_sides(profile, *first))
        {
          profile.rows.insert(
            profile.rows.end(), first->rows.begin(), first->rows.end());
          profile.after = first->after;
          runs.erase(first);
        }
      return profile;
    }

    void
    remove_counts(Run &run, std::vector<std::string> &warnings)
    {
      const Row first = run.rows.front();
      if (!could_be_counts(*first.z))
        return;
      const Run  rest{{run.rows.begin() + 1, run.rows.end()}};
      const bool is_stated =
        first.z->real() + first.z->imag() == double(rest.rows.size());

      // In millimetres or in percent, a point can look like counts. But the
      // first count ends a side, at its far end.
      const bool ends_a_side =
        is_stated && std::abs(*rest.rows[std::size_t(first.z->real()) - 1].z -
                              *rest.rows[0].z) > 0.95 * rest.length();
      if (!ends_a_side && rest.is_near(*first.z))
        return;
      if (!is_stated)
        warnings.push_back(
          quoted(first) + "is no point, nor the counts of the " +
          std::to_string(rest.rows.size()) + " that follow. It is left out.");
      run.rows = rest.rows;
    }

    /** A line that is no point must not cut any off. */
    void
    check_others(const Run                &profile,
                 const std::vector<Run>   &others,
                 std::vector<std::string> &warnings)
    {
      for (const Run &other : others)
        {
          const Row &first    = other.rows.front();
          const bool is_ahead = first.line < profile.rows[0].line;
          if (!profile.is_near(*first.z) ||
              (is_ahead && other.rows.size() == 1 && could_be_counts(*first.z)))
            continue;
          const Row &between = is_ahead ? *profile.before : *profile.after;
          dtm::InputError::unless(
            !is_ahead && is_label(between) && profile.is_closed() &&
              (other.rows.size() == 1 || other.is_one_way()),
            quoted(between),
            "stands among the points, and is no pair of numbers. Mend or "
            "remove it. If a further element begins there, keep only one.");
          warnings.push_back(
            "the points from line " + std::to_string(first.line) +
            " on are no part of the outline, and are left out.");
        }

      for (const auto &[text, end] :
           {std::pair(profile.before, profile.rows.front()),
            std::pair(profile.after, profile.rows.back())})
        if (text != nullptr && !is_label(*text) && text->line > 1 &&
            text->text.find_first_of("0123456789.") == 0 &&
            text->text.find('.') < 4 &&
            std::abs(std::atof(text->text.c_str()) - end.z->real()) <
              0.03 * profile.length())
          warnings.push_back(
            quoted(*text) +
            "begins like a point, but is none. It is left out.");
    }
  } // namespace

  PointList
  read_points(const std::string &text)
  {
    const std::vector<Row> rows    = rows_of(text);
    std::vector<Run>       runs    = runs_of(rows);
    Run                    profile = runs.empty() ? Run() : take_profile(runs);
    dtm::InputError::unless(
      profile.rows.size() >= 3,
      "it has no list of points. Give x and y on each line, as Selig's and "
      "Lednicer's layouts do.");
    dtm::InputError::unless(profile.rows.size() <= 20000,
                            "it has ",
                            profile.rows.size(),
                            " points. Keep at most 20000.");

    PointList list;
    if (!rows.front().z)
      list.name = rows.front().text;
    remove_counts(profile, list.warnings);
    check_others(profile, runs, list.warnings);
    list.rounding = std::numeric_limits<double>::infinity();
    for (const Row &row : profile.rows)
      {
        list.points.push_back({*row.z, row.line});
        list.rounding = std::min(list.rounding, row.rounding);
      }
    return list;
  }
} // namespace polar
