// SPDX-License-Identifier: LGPL-2.1-or-later

#include "profile_map.h"

#include <numeric>

namespace polar
{
  ProfileMap::ProfileMap(Profile profile_, ShapeModes modes_)
    : profile(std::move(profile_))
    , modes(std::move(modes_))
    , trailing_edge(profile.trailing_edge())
  {
    constexpr unsigned int n = 100;
    for (unsigned int i = 0; i <= n; ++i)
      for (const Side side : {upper, lower})
        rigid = std::max(
          rigid, 1.1 * remoteness(profile.point(profile.end(side) * i / n)));
  }

  double
  ProfileMap::remoteness(const Complex &z) const
  {
    return (std::abs(z) + std::abs(z - trailing_edge) - 1) / 2;
  }

  double
  ProfileMap::share_of_turn(const Complex &z) const
  {
    const double beyond = std::max(remoteness(z) - rigid, 0.);
    const double s      = beyond * beyond / (beyond + 0.02);
    // In thin-airfoil theory, a plate's wake sinks by this times the angle.
    const double sinking =
      s - std::sqrt(s * (1 + s)) + std::asinh(std::sqrt(s));
    return (0.75 + sinking) / (0.75 + s);
  }

  ProfileMap::Displacement
  ProfileMap::bind(const std::vector<dealii::Point<2>> &nodes) const
  {
    struct Node
    {
      Complex             arm;
      double              share_of_turn;
      unsigned int        first_mode = 0;
      std::vector<double> rises      = {};
    };

    std::vector<Node> bound;
    bound.reserve(nodes.size());
    for (const auto &x : nodes)
      {
        const Complex z(x[0], x[1]);
        bound.push_back({z - profile.quarter_chord(), share_of_turn(z)});
        for (const Side sheet : {upper, lower})
          if (const Complex chart = profile.coordinates(z, sheet);
              chart.imag() > -1e-9 && chart.real() > profile.end(lower) &&
              chart.real() < profile.end(upper))
            {
              const Side side = chart.real() > profile.nose ? upper : lower;
              Node      &node = bound.back();
              node.first_mode = modes.first_of(side);
              node.rises      = modes.values(profile.station(chart.real()));
              for (double &rise : node.rises)
                rise *= side * std::exp(-std::pow(chart.imag() / 0.3, 2));
            }
      }

    return [this, bound = std::move(bound)](const dtm::Parameter &mu,
                                            auto                 &positions) {
      modes.require_apart(mu);
      const Complex turn = std::polar(1., -mu[0] * M_PI / 180) - 1.;
      for (std::size_t i = 0; i < bound.size(); ++i)
        {
          const auto &[arm, share, first_mode, rises] = bound[i];
          const Complex rise(
            0,
            std::inner_product(
              rises.begin(), rises.end(), mu.begin() + first_mode, 0.));
          const Complex step = rise + share * turn * (arm + rise);
          positions[i][0] += step.real();
          positions[i][1] += step.imag();
        }
    };
  }

  std::string
  ProfileMap::advice() const
  {
    return " Narrow Parameters/Angle of attack, or Profile/Shape range.";
  }
} // namespace polar
