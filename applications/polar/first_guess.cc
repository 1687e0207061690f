// SPDX-License-Identifier: LGPL-2.1-or-later

#include "first_guess.h"

namespace polar
{
  namespace
  {
    constexpr double kappa = 0.41;

    /** Reichardt's (1951), in wall units. */
    double
    law_of_the_wall(const double y)
    {
      return std::log1p(kappa * y) / kappa +
             7.8 * (1 - std::exp(-y / 11) - y / 11 * std::exp(-y / 3));
    }
  } // namespace

  std::function<double(const dealii::Point<2> &, unsigned int)>
  first_guess(const Profile &profile, const double reynolds)
  {
    return [profile, reynolds](const dealii::Point<2> &x,
                               const unsigned int      c) {
      const Complex z(x[0], x[1]);
      double        distance = std::numeric_limits<double>::infinity();
      for (const Side side : {upper, lower})
        distance = std::min(distance,
                            std::abs(z - profile.point(std::clamp(
                                           profile.coordinates(z, side).real(),
                                           profile.end(lower),
                                           profile.end(upper)))));
      const double friction = friction_velocity(reynolds);
      const double layer =
        std::tanh(friction * law_of_the_wall(distance * friction * reynolds) +
                  distance / 0.01);
      const double eddies =
        std::min(kappa * friction * distance, 1e-3) * std::exp(-distance);
      return std::array{layer, 0., 0., 3 / reynolds + eddies}[c];
    };
  }

  std::vector<dtm::Parameter>
  lower_angles(dtm::Parameter mu)
  {
    constexpr double safe = 6, longest_step = 3;
    const double     angle = mu[0], first = std::copysign(safe, angle);
    const int        n =
      int(std::ceil((std::min(std::abs(angle), 90.) - safe) / longest_step));
    std::vector<dtm::Parameter> way;
    for (int i = 0; i < n; ++i)
      {
        mu[0] = first + (angle - first) * i / n;
        way.push_back(mu);
      }
    return way;
  }
} // namespace polar
