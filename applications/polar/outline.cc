// SPDX-License-Identifier: LGPL-2.1-or-later

#include "outline.h"

#include <dtm/base/errors.h>

#include <algorithm>
#include <optional>

namespace polar
{
  namespace
  {
    using Points = std::vector<FilePoint>;
    using dtm::InputError;

    bool
    is_ahead(const FilePoint &a, const FilePoint &b)
    {
      return a.z.real() < b.z.real();
    }

    /** x as a share of the points' extent. */
    struct Station
    {
      explicit Station(const Points &points)
      {
        const auto [front, back] =
          std::minmax_element(points.begin(), points.end(), is_ahead);
        start  = front->z.real();
        length = back->z.real() - start;
      }

      double
      operator()(const FilePoint &point) const
      {
        return (point.z.real() - start) / length;
      }

      double start;
      double length;
    };

    void
    require_no_stray_point(const Points &points)
    {
      const auto median = [&](const auto &of_point) {
        std::vector<double> values;
        for (const FilePoint &point : points)
          values.push_back(of_point(point.z));
        std::sort(values.begin(), values.end());
        return values[values.size() / 2];
      };
      const Complex middle(median([](const Complex &z) { return z.real(); }),
                           median([](const Complex &z) { return z.imag(); }));
      const double  usual =
        median([&](const Complex &z) { return std::abs(z - middle); });
      for (const FilePoint &point : points)
        InputError::unless(std::abs(point.z - middle) <= 100 * usual,
                           "the point of line ",
                           point.line,
                           " lies far from the others. Mend or remove it. If a "
                           "further element begins there, keep only one.");
    }

    /** Where x turns round, by more than noise. */
    std::vector<std::size_t>
    turning_points(const Points &points)
    {
      const Station            x(points);
      std::vector<std::size_t> turns;
      std::size_t              extreme   = 0;
      double                   direction = 0;
      for (std::size_t i = 1; i < points.size(); ++i)
        if (const double step = x(points[i]) - x(points[extreme]);
            step * direction > 0)
          extreme = i;
        else if (std::abs(step) > 0.03)
          {
            if (direction != 0)
              turns.push_back(extreme);
            direction = step;
            extreme   = i;
          }
      return turns;
    }

    /** Makes one way round of them, which begins at the trailing edge. */
    void
    join_sides(Points &points)
    {
      const Station x(points);
      const auto    turns = turning_points(points);
      InputError::unless(!turns.empty(),
                         "lines ",
                         points.front().line,
                         " to ",
                         points.back().line,
                         " are one side only. Add the other side.");

      const auto span = [&](const std::size_t i, const std::size_t j) {
        return std::abs(x(points[i]) - x(points[j]));
      };
      const std::size_t last = points.size() - 1;
      if (turns.size() == 2)
        {
          // Lednicer's two sides run the same way, with a jump between them.
          std::size_t jump = turns[0];
          for (std::size_t i = turns[0]; i < turns[1]; ++i)
            jump = span(i, i + 1) > span(jump, jump + 1) ? i : jump;
          if (span(jump, jump + 1) > 0.9 * span(turns[0], turns[1]) &&
              span(0, last) > 0.5)
            {
              const auto second = points.begin() + std::ptrdiff_t(jump) + 1;
              if (is_ahead(points[0], points[jump]))
                std::reverse(points.begin(), second);
              else
                std::reverse(second, points.end());
              return;
            }
        }

      const bool starts_behind =
        x(points.front()) > 0.97 || x(points.back()) > 0.97;
      const std::size_t most_turns = starts_behind ? 1 : 2;
      if (turns.size() > most_turns)
        InputError::unless(
          false,
          "after both sides, the points go on at line ",
          points[turns[most_turns] + 1].line,
          ". If that is a further element, such as a flap, keep only one. "
          "Otherwise, mend the points' order.");
      if (starts_behind)
        return;

      // The way round began at the nose, or on a side.
      const auto tail =
        std::max_element(points.begin(), points.end(), is_ahead);
      std::rotate(points.begin(), tail, points.end());
      points.push_back(points.front());
    }

    /** A blunt edge is the gap between the ends, so points on it must go. */
    void
    remove_base(Points &points)
    {
      const Station x(points);
      for (unsigned int end = 0; end < 2; ++end)
        {
          while (points.size() > 3 && x(points[points.size() - 2]) > 0.95)
            {
              const Complex step =
                points.back().z - points[points.size() - 2].z;
              if (step.real() > 0.4 * std::abs(step.imag()))
                break;
              points.pop_back();
            }
          std::reverse(points.begin(), points.end());
        }
    }

    double
    twice_the_area(const Points &points)
    {
      double sum = 0;
      for (std::size_t i = 1; i + 1 < points.size(); ++i)
        sum += std::imag(std::conj(points[i].z - points[0].z) *
                         (points[i + 1].z - points[0].z));
      return sum;
    }

    /** Of the polygon from point @p begin to point @p end. */
    std::optional<double>
    height_at(const Points     &points,
              const std::size_t begin,
              const std::size_t end,
              const double      x)
    {
      for (std::size_t i = begin; i < end; ++i)
        if (const Complex a = points[i].z, b = points[i + 1].z;
            (a.real() - x) * (b.real() - x) <= 0 && a.real() != b.real())
          return a.imag() + (x - a.real()) * (b - a).imag() / (b - a).real();
      return std::nullopt;
    }

    void
    require_both_sides(const Points &points)
    {
      const Station x(points);
      for (const FilePoint &end : {points.front(), points.back()})
        InputError::unless(x(end) > 0.98,
                           "one side ends at line ",
                           end.line,
                           ", at ",
                           std::round(100 * x(end)),
                           "% of the chord. Add its points up to the trailing "
                           "edge.");
    }

    void
    require_thickness(const Outline &outline)
    {
      // Rounded points on a cusp may overlap a little.
      constexpr double  overlap  = 2e-4;
      const Points     &points   = outline.points;
      const std::size_t last     = points.size() - 1;
      double            thickest = 0;
      for (std::size_t i = 0; i <= last; ++i)
        {
          const bool    is_upper = i < outline.nose;
          const Complex z        = points[i].z;
          const auto    other    = is_upper ?
                                     height_at(points, outline.nose, last, z.real()) :
                                     height_at(points, 0, outline.nose, z.real());
          const double  thickness =
            other ? (is_upper ? 1 : -1) * (z.imag() - *other) : 0;
          InputError::unless(thickness >= -overlap,
                             "the profile crosses itself near line ",
                             points[i].line,
                             ", at ",
                             std::round(1000 * z.real()) / 10,
                             "% of the chord. Mend the points there.");
          thickest = std::max(thickest, thickness);
        }
      InputError::unless(thickest >= 2e-3,
                         "its two sides coincide. Give a profile that is at "
                         "least 0.2% thick, with x and y in one unit.");
      InputError::unless(thickest <= 1.01,
                         "it is thicker than long. Give x before y, with x "
                         "along the chord, and both in one unit.");

      const auto thickness_at = [&](const double x) {
        return height_at(points, 0, outline.nose, x).value_or(0) -
               height_at(points, outline.nose, last, x).value_or(0);
      };
      // A wedge with a blunt base is thick there too, but does not narrow.
      InputError::unless(
        thickness_at(0.97) > 0.8 * thickness_at(0.8) ||
          thickness_at(0.9) < 2 * thickness_at(0.1) ||
          thickness_at(0.97) < 2.5 * thickness_at(0.03),
        "its round end points along x, where the trailing edge belongs. "
        "Mirror it.");
    }
  } // namespace

  Outline
  outline_of(PointList list)
  {
    Points &points = list.points;
    InputError::unless(Station(points).length > 0,
                       "all of its points have the same x. Give x before y.");
    require_no_stray_point(points);
    join_sides(points);
    points.erase(std::unique(points.begin(),
                             points.end(),
                             [](const FilePoint &a, const FilePoint &b) {
                               return a.z == b.z;
                             }),
                 points.end());
    remove_base(points);
    require_both_sides(points);
    InputError::unless(points.size() >= 7,
                       "it has only ",
                       points.size(),
                       " points. Give at least 7.");
    if (twice_the_area(points) < 0)
      std::reverse(points.begin(), points.end());

    Outline outline{std::move(list)};
    auto   &ordered = outline.points;
    // Of several points at the front, the nose is the middle one.
    const auto first =
      std::min_element(ordered.begin(), ordered.end(), is_ahead);
    const auto end = std::find_if(first, ordered.end(), [&](const auto &point) {
      return is_ahead(*first, point);
    });
    outline.nose   = (first - ordered.begin()) + (end - first - 1) / 2;
    const Complex nose  = (first->z + end[-1].z) / 2.;
    const Complex chord = (ordered.front().z + ordered.back().z) / 2. - nose;
    for (FilePoint &point : ordered)
      point.z = (point.z - nose) / std::abs(chord);
    outline.rounding /= std::abs(chord);
    require_thickness(outline);

    if (const Complex base = ordered.front().z - ordered.back().z;
        std::abs(base.real()) > 2e-3 + 0.5 * std::abs(base.imag()))
      outline.warnings.push_back(
        "the side that ends at line " +
        std::to_string(
          (base.real() > 0 ? ordered.back() : ordered.front()).line) +
        " is shorter than the other. Check that its last point is there.");
    if (const double tilt = -std::arg(chord) * 180 / M_PI; std::abs(tilt) > 3)
      outline.warnings.push_back(
        "its chord is tilted by " + std::to_string(std::lround(tilt)) +
        " degrees, nose up. The angle of attack is that of the file's x axis.");
    return outline;
  }
} // namespace polar
