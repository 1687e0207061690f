// SPDX-License-Identifier: LGPL-2.1-or-later

#include "shape_modes.h"

#include <dtm/base/errors.h>

#include <numeric>

namespace polar
{
  ShapeModes::ShapeModes(const Profile      &profile,
                         const unsigned int  n,
                         std::vector<double> given)
    : ranges(n)
  {
    dtm::InputError::unless(given.size() <= 1 || given.size() == n,
                            "Profile/Shape range has ",
                            given.size(),
                            " numbers. Give one, or one for each of the ",
                            n,
                            " Profile/Shape modes.");
    constexpr unsigned int n_sections = 40;
    for (unsigned int i = 1; i + 1 < n_sections && n > 0; ++i)
      {
        const double x = std::pow(std::sin(M_PI / 2 * i / n_sections), 2);
        // A cusp that is thinner than this has no thickness to lose.
        const double thickness =
          std::max(std::imag(profile.at_station(upper, x) -
                             profile.at_station(lower, x)),
                   1e-2 * (1 - x) * x);
        sections.push_back({x, thickness, values(x)});
      }

    if (given.empty())
      {
        constexpr double usual = 0.01, allowed_loss = 0.6;
        for (unsigned int k = 0; k < n; ++k)
          {
            // The thickness where the mode is largest decides.
            const auto &[x, thickness, modes] =
              *std::max_element(sections.begin(),
                                sections.end(),
                                [&](const auto &a, const auto &b) {
                                  return a.modes[k] < b.modes[k];
                                });
            ranges[k] =
              std::min(usual, thickness / (6 * std::sqrt(x) * (1 - x)));
          }
        const double excess = std::max(1., largest_loss().first / allowed_loss);
        for (double &range : ranges)
          range = std::floor(1e4 * range / excess + 1e-6) / 1e4;
        return;
      }

    ranges = given.size() == 1 ? std::vector(n, given[0]) : std::move(given);
    const auto [loss, x] = largest_loss();
    dtm::InputError::unless(loss < 1,
                            "In Profile/Shape range, the sides can cross at ",
                            std::round(100 * x),
                            "% of the chord. Take less than ",
                            std::floor(100 / loss),
                            "% of that range, or leave the entry empty.");
  }

  std::pair<double, double>
  ShapeModes::largest_loss() const
  {
    std::pair largest(0., 0.);
    for (const auto &[x, thickness, modes] : sections)
      largest = std::max(
        largest,
        {2 *
           std::inner_product(modes.begin(), modes.end(), ranges.begin(), 0.) /
           thickness,
         x});
    return largest;
  }

  std::vector<dtm::ParameterRange>
  ShapeModes::parameter_ranges() const
  {
    std::vector<dtm::ParameterRange> all;
    for (const std::string side : {"upper_", "lower_"})
      for (unsigned int k = 0; k < size(); ++k)
        all.push_back({side + std::to_string(k + 1), -ranges[k], ranges[k]});
    return all;
  }

  std::vector<double>
  ShapeModes::values(const double x) const
  {
    std::vector<double> modes(size());
    double              binomial = 1;
    for (unsigned int k = 0; k < size(); ++k)
      {
        modes[k] =
          binomial * std::pow(x, k + 0.5) * std::pow(1 - x, size() - k);
        binomial *= (size() - 1. - k) / (k + 1);
      }
    return modes;
  }

  Complex
  ShapeModes::point(const Profile        &profile,
                    const double          xi,
                    const dtm::Parameter &mu) const
  {
    const Side side  = xi > profile.nose ? upper : lower;
    const auto modes = values(profile.station(xi));
    return profile.point(xi) +
           Complex(0, side) *
             std::inner_product(
               modes.begin(), modes.end(), mu.begin() + first_of(side), 0.);
  }

  void
  ShapeModes::require_apart(const dtm::Parameter &mu) const
  {
    std::pair thinnest(0., 0.);
    for (const auto &[x, thickness, modes] : sections)
      {
        double left = thickness;
        for (unsigned int k = 0; k < size(); ++k)
          left +=
            modes[k] * (mu[first_of(upper) + k] + mu[first_of(lower) + k]);
        thinnest = std::min(thinnest, {left, x});
      }
    if (thinnest.first < 0)
      throw dtm::InvertedCellError(
        "The sides of this shape cross at " +
        std::to_string(std::lround(100 * thinnest.second)) +
        "% of the chord. Keep the modes within Profile/Shape range.");
  }
} // namespace polar
