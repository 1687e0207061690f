// SPDX-License-Identifier: LGPL-2.1-or-later

#include "profile.h"

#include <dtm/base/errors.h>

#include <boost/math/tools/minima.hpp>

namespace polar
{
  namespace
  {
    /** A narrower trailing edge is closed. */
    constexpr double least_gap = 1e-4;

    /** Moves the sides together, by less the nearer they are to the nose. */
    void
    close_trailing_edge(Outline &outline)
    {
      const Complex half =
        (outline.points.front().z - outline.points.back().z) / 2.;
      const double upper_x = outline.points.front().z.real();
      const double lower_x = outline.points.back().z.real();
      for (std::size_t i = 0; i < outline.points.size(); ++i)
        {
          Complex &z = outline.points[i].z;
          z += half * z.real() / (i < outline.nose ? -upper_x : lower_x);
        }
    }

    /** Files give a flat bottom by its ends, and a spline would bulge between
     * them. So a straight stretch gets points of its own. */
    Outline
    with_straight_stretches(const Outline &given)
    {
      const auto &points = given.points;
      const auto  step   = [&](const std::size_t i) {
        return points[i + 1].z - points[i].z;
      };
      Outline outline = given;
      outline.points.clear();
      for (std::size_t i = 0; i < points.size(); ++i)
        {
          if (i == given.nose)
            outline.nose = outline.points.size();
          outline.points.push_back(points[i]);
          if (i + 1 == points.size() || std::abs(step(i)) < 0.08)
            continue;
          bool is_straight = std::abs(step(i)) > 0.45;
          for (const std::size_t j : {i - 1, i + 1})
            if (j < points.size() - 1)
              is_straight = is_straight ||
                            std::abs(std::arg(step(i) / step(j))) < 1e-3 ||
                            std::abs(step(i)) > 0.2 + 3 * std::abs(step(j));
          constexpr unsigned int n = 24;
          for (unsigned int k = 1; k < n && is_straight; ++k)
            outline.points.push_back(
              {points[i].z + std::pow(std::sin(M_PI / 2 * k / n), 2) * step(i),
               points[i].line});
        }
      return outline;
    }

    /** The vertex and the focus of the parabola through the nose, and through
     * the first point on each side that is a @p reach away. */
    std::pair<Complex, Complex>
    nose_parabola(const Outline &outline, const double reach)
    {
      const Complex nose   = outline.points[outline.nose].z;
      const auto    beyond = [&](const int step, const double distance) {
        std::size_t i = outline.nose + step;
        while (i > 0 && i + 1 < outline.points.size() &&
               std::abs(outline.points[i].z - nose) < distance)
          i += step;
        const Complex far  = outline.points[i].z - nose;
        const Complex near = outline.points[i - step].z - nose;
        return std::pair(far,
                         near + (far - near) * (distance - std::abs(near)) /
                                  (std::abs(far) - std::abs(near)));
      };
      const Complex axis = std::polar(
        1.,
        std::arg(beyond(-1, 6 * reach).second + beyond(1, 6 * reach).second));
      const Complex a = beyond(-1, reach).first / axis;
      const Complex b = beyond(1, reach).first / axis;

      // Along the axis, it is bend w^2 + lean w at the width w.
      const double bend =
        (a.real() / a.imag() - b.real() / b.imag()) / (a.imag() - b.imag());
      const double  lean = a.real() / a.imag() - bend * a.imag();
      const Complex vertex(-lean * lean / (4 * bend), -lean / (2 * bend));
      return {nose + axis * vertex, nose + axis * (vertex + 1 / (4 * bend))};
    }

    /** The points' square roots, without a jump in their angle. */
    std::vector<Complex>
    unwrap(const Outline &outline, const Complex &focus)
    {
      std::vector<Complex> roots;
      Complex              last  = 1;
      double               angle = 0;
      for (const FilePoint &point : outline.points)
        {
          angle += std::arg((point.z - focus) / last);
          last = point.z - focus;
          roots.push_back(std::polar(std::sqrt(std::abs(last)), angle / 2));
        }
      return roots;
    }

    /** The steepest step of the bump and its end, which is infinite where it
     * turns back by more than noise. */
    std::pair<double, std::size_t>
    steepest_step(const std::vector<Complex> &roots)
    {
      constexpr double               noise = 2e-4;
      std::pair<double, std::size_t> steepest(0, 0);
      for (std::size_t i = 1; i < roots.size(); ++i)
        {
          const Complex step = roots[i - 1] - roots[i];
          const double  run  = step.real() + noise / std::abs(roots[i]);
          steepest =
            std::max(steepest,
                     {run > 0 ? std::abs(step.imag()) / run :
                                std::numeric_limits<double>::infinity(),
                      i});
        }
      return steepest;
    }

    /** The best first: a parabola's, then points just inside a sharp nose. */
    std::vector<Complex>
    possible_foci(const Outline &outline)
    {
      std::vector<Complex> foci;
      for (const double reach : {0.01, 0.003, 0.03})
        for (const double share : {1., 0.5, 2., 0.2, 0.05, 5.})
          {
            const auto [vertex, focus] = nose_parabola(outline, reach);
            foci.push_back(vertex + share * (focus - vertex));
          }
      const Complex nose  = outline.points[outline.nose].z;
      const double  above = std::arg(outline.points[outline.nose - 1].z - nose);
      const double  below = std::arg(outline.points[outline.nose + 1].z - nose);
      for (const double depth : {1e-4, 1e-3})
        foci.push_back(nose + std::polar(depth, (above + below) / 2));
      return foci;
    }

    /** The first that makes no steep bump, or else the one that is least so. */
    Complex
    focus_of(const Outline &outline)
    {
      std::pair<double, std::size_t> best(
        std::numeric_limits<double>::infinity(), outline.nose);
      Complex found;
      for (const Complex &tried : possible_foci(outline))
        {
          const auto roots = unwrap(outline, tried);
          if (!(roots.back().real() < 0 && roots.front().real() > 0))
            continue;
          const auto steepest = steepest_step(roots);
          if (steepest.first < 0.6 * best.first)
            std::tie(best, found) = std::pair(steepest, tried);
          else if (std::isinf(best.first) && best.second == outline.nose)
            best.second = steepest.second;
          if (best.first < 1)
            return found;
        }
      dtm::InputError::unless(
        best.first < 20,
        "the outline turns back or crosses itself near line ",
        outline.points[best.second].line,
        ". Mend that point. A slot, a cove or a step cannot be meshed.");
      return found;
    }
  } // namespace

  Profile::Profile(Outline outline_)
    : outline(std::move(outline_))
  {
    const Complex base = outline.points.front().z - outline.points.back().z;
    if (base.imag() > std::max(least_gap, 0.2 * std::abs(base.real())))
      gap = std::abs(base);
    else
      close_trailing_edge(outline);
    const Outline filled = with_straight_stretches(outline);
    focus                = focus_of(filled);

    // Rounding is noise, but a file with very few digits means what it says.
    const double noise =
      std::clamp(outline.rounding / std::sqrt(12.), 1e-9, 5e-5);
    const auto roots = unwrap(filled, focus);
    lower_end        = roots.back().real();
    upper_end        = roots.front().real();
    std::vector<double> xi{lower_end}, heights{roots.back().imag()}, noises{0};
    for (std::size_t i = roots.size() - 2; i > 0; --i)
      if (const Complex &root = roots[i];
          std::min(root.real() - xi.back(), upper_end - root.real()) > 1e-4)
        {
          xi.push_back(root.real());
          heights.push_back(root.imag());
          noises.push_back(noise / (2 * std::abs(root)));
        }
    xi.push_back(upper_end);
    heights.push_back(roots.front().imag());
    noises.push_back(0);
    bump = Spline(std::move(xi), heights, noises);

    const double reach = 1.5 * std::abs(roots[filled.nose]);
    nose               = boost::math::tools::brent_find_minima(
             [&](const double t) { return point(t).real(); }, -reach, reach, 26)
             .first;

    std::pair<double, std::size_t> widest(0, 0);
    for (std::size_t i = 0; i + 1 < roots.size(); ++i)
      {
        const Complex a = filled.points[i].z, span = filled.points[i + 1].z - a;
        const Complex middle = point((roots[i] + roots[i + 1]).real() / 2);
        widest               = std::max(
          widest,
          {std::abs(std::imag((middle - a) / span) * std::abs(span)), i});
      }
    if (widest.first > 0.01)
      outline.warnings.push_back(
        "the curve bulges by " +
        std::to_string(std::lround(100 * widest.first)) +
        "% of the chord between lines " +
        std::to_string(filled.points[widest.second].line) + " and " +
        std::to_string(filled.points[widest.second + 1].line) +
        ". See the report's picture, and add points there if it is wrong.");
  }

  Complex
  Profile::point(const double xi, const double eta) const
  {
    const Complex root(xi, bump(xi) + eta);
    return focus + root * root;
  }

  Complex
  Profile::unwrapped(const Complex &z, const Side side) const
  {
    // The cut points away from the side.
    const Complex turn(0, side);
    return std::sqrt((z - focus) / turn) * std::sqrt(turn) * double(side);
  }

  Complex
  Profile::coordinates(const Complex &z, const Side side) const
  {
    const Complex root = unwrapped(z, side);
    return {root.real(), root.imag() - bump(root.real())};
  }

  double
  Profile::station(const double xi) const
  {
    const double front = point(nose).real();
    const double back  = point(end(xi > nose ? upper : lower)).real();
    return std::clamp((point(xi).real() - front) / (back - front), 0., 1.);
  }

  Complex
  Profile::at_station(const Side side, const double share) const
  {
    double near = nose, far = end(side);
    for (unsigned int step = 0; step < 50; ++step)
      (station((near + far) / 2) < share ? near : far) = (near + far) / 2;
    return point(near);
  }
} // namespace polar
