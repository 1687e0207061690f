// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/sampling.h>

#include "base/box/unit_box.h"

#include <boost/random/sobol.hpp>

#include <algorithm>
#include <random>

namespace dtm
{
  namespace
  {
    // The standard fixes the engines' output, but not that of its
    // distributions.
    double
    unit_interval(const std::uint64_t bits)
    {
      return static_cast<double>(bits >> 11U) * 0x1p-53;
    }

    std::vector<Parameter>
    unit_grid(const ParameterBox &box, const unsigned int n)
    {
      std::vector<unsigned int> counts(box.size(), 1);
      std::size_t               total = 1;
      for (bool grew = true; grew;)
        {
          grew = false;
          for (unsigned int d = 0; d < box.size(); ++d)
            if (box[d].lower < box[d].upper && total + total / counts[d] <= n)
              {
                total += total / counts[d]++;
                grew = true;
              }
        }

      std::vector<Parameter> points(total);
      for (std::size_t k = 0; k < total; ++k)
        {
          std::size_t rest = k;
          for (const unsigned int count : counts)
            {
              points[k].push_back(
                count == 1 ? 0.5 : double(rest % count) / (count - 1));
              rest /= count;
            }
        }
      return points;
    }

    std::vector<Parameter>
    unit_sample(const ParameterBox &box,
                const Sampling      sampling,
                const unsigned int  n,
                const std::uint64_t seed)
    {
      if (sampling == Sampling::grid)
        return unit_grid(box, n);

      std::mt19937_64        engine(seed);
      std::vector<Parameter> points(n, Parameter(box.size()));
      if (sampling == Sampling::sobol)
        {
          std::vector<std::uint64_t> shift(box.size());
          std::generate(shift.begin(), shift.end(), std::ref(engine));
          boost::random::sobol sequence(box.size());
          // Boost leaves out the origin, without which 2^k points are not a
          // net.
          for (unsigned int k = 0; k < n; ++k)
            for (unsigned int d = 0; d < box.size(); ++d)
              points[k][d] =
                unit_interval((k == 0 ? 0 : sequence()) ^ shift[d]);
          return points;
        }

      for (auto &point : points)
        for (double &x : point)
          x = unit_interval(engine());
      if (sampling == Sampling::latin_hypercube)
        for (unsigned int d = 0; d < box.size(); ++d)
          for (unsigned int k = 0; k < n; ++k)
            {
              points[k][d] = (k + points[k][d]) / n;
              std::swap(points[k][d], points[engine() % (k + 1)][d]);
            }
      return points;
    }
  } // namespace

  std::vector<Parameter>
  sample(const ParameterBox &box,
         const Sampling      sampling,
         const unsigned int  n,
         const std::uint64_t seed)
  {
    if (n == 0 || box.size() == 0)
      return std::vector<Parameter>(n);
    auto points = unit_sample(box, sampling, n, seed);
    for (auto &mu : points)
      for (unsigned int d = 0; d < box.size(); ++d)
        mu[d] = std::clamp((1 - mu[d]) * box[d].lower + mu[d] * box[d].upper,
                           box[d].lower,
                           box[d].upper);
    return points;
  }

  std::vector<std::size_t>
  internal::spread_out(const ParameterBox           &box,
                       const std::vector<Parameter> &parameters,
                       const std::size_t             n)
  {
    std::vector<std::size_t> chosen;
    std::vector<double>      gaps(parameters.size(),
                             std::numeric_limits<double>::infinity());
    while (chosen.size() < std::min(n, parameters.size()))
      {
        chosen.push_back(std::max_element(gaps.begin(), gaps.end()) -
                         gaps.begin());
        for (std::size_t k = 0; k < gaps.size(); ++k)
          gaps[k] = std::min(
            gaps[k],
            unit_distance(box, parameters[k], parameters[chosen.back()]));
        gaps[chosen.back()] = -1;
      }
    return chosen;
  }

  std::vector<Parameter>
  internal::corners(const ParameterBox &box, const unsigned int most)
  {
    if (std::ldexp(1., box.size()) <= most)
      {
        auto points = sample(box, Sampling::grid, 1U << box.size());
        // A range of no length leaves the others more than their two ends.
        const auto is_inside = [&](const Parameter &mu) {
          for (unsigned int d = 0; d < box.size(); ++d)
            if (mu[d] != box[d].lower && mu[d] != box[d].upper)
              return true;
          return false;
        };
        points.erase(std::remove_if(points.begin(), points.end(), is_inside),
                     points.end());
        return points;
      }

    auto points = sample(box, Sampling::sobol, most);
    for (std::size_t k = 0; k < points.size(); ++k)
      for (unsigned int d = 0; d < box.size(); ++d)
        points[k][d] = (k < 2 ? k == 0 : box.scaled(points[k], d) < 0.5) ?
                         box[d].lower :
                         box[d].upper;
    return points;
  }
} // namespace dtm
