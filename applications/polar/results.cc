// SPDX-License-Identifier: LGPL-2.1-or-later

#include "results.h"

#include <charconv>
#include <iomanip>

#include "boundary_ids.h"

namespace polar
{
  namespace
  {
    /** The kernel's outputs come before the reactions. */
    enum Output
    {
      moment,
      area,
      lift,
      drag
    };

    /** The shortest that reads back the same. NaN is an empty cell. */
    std::string
    csv_number(const double x)
    {
      std::array<char, 32> text{};
      if (!std::isnan(x))
        std::to_chars(text.begin(), text.end(), x);
      return text.data();
    }

    double
    entry(const std::vector<double> &outputs, const Output output)
    {
      return outputs.empty() ? std::numeric_limits<double>::quiet_NaN() :
                               outputs[output];
    }

    bool
    is_changed(const dtm::Parameter &mu)
    {
      return std::any_of(
        mu.begin() + 1, mu.end(), [](const double a) { return a != 0; });
    }

    dtm::Chart::Curve
    curve_through(const std::string &label, const std::vector<Complex> &points)
    {
      dtm::Chart::Curve curve{label};
      for (const Complex &z : points)
        {
          curve.x.push_back(z.real());
          curve.y.push_back(z.imag());
        }
      return curve;
    }
  } // namespace

  Results::Results(const Profile           &profile,
                   const ShapeModes        &modes,
                   const dtm::ParameterBox &box,
                   dtm::Findings<2>        &findings)
    : profile(profile)
    , modes(modes)
    , box(findings.model() != nullptr ? findings.model()->parameters() : box)
    , findings(findings)
  {
  }

  std::vector<Results::Answer>
  Results::along_angles(const dtm::Parameter &mu) const
  {
    const unsigned int          n = box[0].upper > box[0].lower ? 40 : 0;
    std::vector<dtm::Parameter> rows(n + 1, mu);
    for (unsigned int i = 0; i <= n; ++i)
      rows[i][0] = i == n ?
                     box[0].upper :
                     box[0].lower + (box[0].upper - box[0].lower) * i / n;
    std::vector<Answer> answers;
    for (const auto &result : findings.model()->solve_batch(rows))
      {
        answers.push_back({rows[answers.size()], result.status, {}, {}});
        if (result.has_solution())
          {
            answers.back().outputs       = result.outputs;
            answers.back().output_bounds = result.output_bounds;
          }
      }
    return answers;
  }

  std::string
  Results::polar_csv() const
  {
    const bool  has_model = findings.model() != nullptr;
    const auto &asked     = findings.answers();
    const auto  rows =
      has_model && asked.size() == 1 && !asked[0].outputs.empty() ?
         along_angles(asked[0].mu) :
         asked;

    std::string text;
    for (const std::string &name : box.names())
      text += name + ',';
    text += "status,lift,drag,moment,area";
    text += has_model ? ",lift_bound,drag_bound,moment_bound\n" : "\n";
    for (const auto &[mu, status, outputs, bounds] : rows)
      {
        for (unsigned int d = 0; d < box.size(); ++d)
          text += (mu.size() == box.size() ? csv_number(mu[d]) : "") + ',';
        text += to_string(status);
        for (const Output output : {lift, drag, moment, area})
          text += ',' + csv_number(entry(outputs, output));
        for (const Output output : {lift, drag, moment})
          text += has_model ? ',' + csv_number(entry(bounds, output)) : "";
        text += '\n';
      }
    return text;
  }

  std::vector<Complex>
  Results::points_of(const dtm::Parameter &mu, const unsigned int n) const
  {
    std::vector<Complex> points;
    for (int i = int(n); i >= -int(n); --i)
      {
        const double end   = profile.end(i > 0 ? upper : lower);
        const double share = std::abs(i) / double(n);
        // Closer at the trailing edge. Even steps in xi are so at the nose.
        const double along = (share + 3 * std::sin(M_PI / 2 * share)) / 4;
        points.push_back(modes.point(
          profile, profile.nose + along * (end - profile.nose), mu));
      }
    return points;
  }

  std::string
  Results::selig_file() const
  {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << "Optimised " << profile.outline.name << '\n'
         << std::fixed << std::setprecision(7);
    for (const Complex &z : points_of(findings.answers().at(0).mu, 80))
      text << std::setw(10) << z.real() << ' ' << std::setw(10) << z.imag()
           << '\n';
    return text.str();
  }

  void
  Results::draw_profile() const
  {
    std::vector<Complex> given;
    for (const FilePoint &point : profile.outline.points)
      given.push_back(point.z);
    dtm::Chart chart{"x", "y"};
    chart.is_to_scale = true;
    chart.curves      = {
           curve_through("fit", points_of(dtm::Parameter(box.size()), 200)),
           curve_through("given points", given)};
    chart.curves.back().is_dotted = true;
    if (const Answer &first = findings.answers().at(0);
        !first.outputs.empty() && is_changed(first.mu))
      chart.curves.push_back(
        curve_through("changed", points_of(first.mu, 200)));
    findings.draw("The profile " + profile.outline.name,
                  {chart},
                  "The smooth curve over the points, scaled to a chord of 1.");
  }

  void
  Results::draw_polars() const
  {
    const std::string       angle = "angle of attack in degrees";
    std::vector<dtm::Chart> charts{
      {angle, "lift"}, {"drag", "lift"}, {angle, "moment"}};
    const auto add = [&](const std::string         &label,
                         const std::vector<Answer> &answers,
                         const bool                 is_dotted) {
      for (dtm::Chart &chart : charts)
        chart.curves.push_back({label, {}, {}, is_dotted});
      for (const Answer &answer : answers)
        if (const auto &of = answer.outputs; !of.empty())
          {
            const std::array<Complex, 3> points{{{answer.mu[0], of[lift]},
                                                 {of[drag], of[lift]},
                                                 {answer.mu[0], of[moment]}}};
            for (std::size_t i = 0; i < charts.size(); ++i)
              {
                charts[i].curves.back().x.push_back(points[i].real());
                charts[i].curves.back().y.push_back(points[i].imag());
              }
          }
    };

    const Answer &first = findings.answers().at(0);
    if (findings.model() != nullptr && !first.outputs.empty())
      add("reduced model", along_angles(first.mu), false);
    add(findings.model() != nullptr ? "queries" : "full solves",
        findings.answers(),
        true);
    findings.draw("The polars",
                  charts,
                  "A line is for the shape of the first query. The moment is "
                  "about the quarter chord, nose up.");
  }

  void
  Results::draw_surface(const double viscosity) const
  {
    dtm::Chart pressure{"x", "pressure coefficient"};
    dtm::Chart friction{"x", "skin friction coefficient"};
    pressure.is_upside_down = true;
    for (const auto &[mu, points] : findings.traces(surface))
      {
        std::map<double, std::array<double, 3>> by_xi;
        for (const auto &[reference, position, values, gradients] : points)
          {
            const Complex z(reference[0], reference[1]);
            const Complex above = profile.coordinates(z, upper);
            const Complex below = profile.coordinates(z, lower);
            const double  xi = std::abs(above.imag()) < std::abs(below.imag()) ?
                                 above.real() :
                                 below.real();
            // On a wall, the shear is the vorticity.
            const double shear =
              viscosity * (gradients[0][1] - gradients[1][0]);
            by_xi[xi] = {z.real(),
                         2 * values[2],
                         2 * (xi > profile.nose ? shear : -shear)};
          }
        std::ostringstream label;
        label << std::setprecision(3) << mu[0] << " degrees";
        pressure.curves.push_back({label.str()});
        friction.curves.push_back({label.str()});
        for (const auto &[xi, row] : by_xi)
          {
            pressure.curves.back().x.push_back(row[0]);
            pressure.curves.back().y.push_back(row[1]);
            friction.curves.back().x.push_back(row[0]);
            friction.curves.back().y.push_back(row[2]);
          }
      }
    if (!pressure.curves.empty())
      findings.draw("Along the profile",
                    {pressure, friction},
                    "Both sides, for the first queries. The friction is "
                    "negative where the flow runs towards the nose.");
  }

  void
  Results::draw(const double viscosity) const
  {
    draw_profile();
    draw_polars();
    draw_surface(viscosity);
  }
} // namespace polar
