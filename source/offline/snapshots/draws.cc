// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/snapshots/draws.h"

#include "algebra/dense.h"
#include "base/box/unit_box.h"

namespace dtm::internal
{
  std::vector<Parameter>
  draw_uniformly(const ParameterBox &box,
                 const std::uint64_t seed,
                 const Purpose       purpose,
                 const unsigned int  n)
  {
    return sample(box,
                  Sampling::random,
                  n,
                  seed + (static_cast<std::uint64_t>(purpose) << 32U));
  }

  std::vector<Parameter>
  draw(const ParameterBox &box,
       const std::uint64_t seed,
       const Purpose       purpose,
       const unsigned int  n)
  {
    const auto uniform = draw_uniformly(box, seed, purpose, n);
    auto       points  = by_decades(box, uniform);
    for (std::size_t k = 2; k < n; k += 3)
      points[k] = uniform[k];
    return points;
  }

  std::vector<Parameter>
  draw_near_faces(const ParameterBox &box,
                  const std::uint64_t seed,
                  const Purpose       purpose,
                  const unsigned int  n)
  {
    // The shares of the coordinates that lie on a face, and that close in on
    // one by decades.
    constexpr double on_face = 0.5, near_face = 0.15, n_decades = 4;

    // A range with 0 in it has no scale there, so they close in on 0 instead.
    constexpr double n_decades_to_zero = 8;

    auto points = draw_uniformly(box, seed + 1, purpose, n);
    for (Parameter &mu : points)
      for (unsigned int d = 0; d < box.size(); ++d)
        {
          const double drawn = box.scaled(mu, d);
          const double kind  = 2 * std::min(drawn, 1 - drawn);
          double       depth =
            (kind - on_face - near_face) / (1 - on_face - near_face) / 2;
          if (kind < on_face)
            depth = 0;
          else if (kind < on_face + near_face)
            depth =
              0.1 *
              std::pow(0.1, (n_decades - 1) * (kind - on_face) / near_face);
          mu[d] = value_at(box[d], drawn < 0.5 ? depth : 1 - depth);

          const double lower = box[d].lower, upper = box[d].upper;
          if (const double way = (kind - on_face) / near_face;
              way >= 0 && way < 1 && lower <= 0 && upper >= 0)
            mu[d] = ((drawn < 0.5 && lower < 0) || upper == 0 ? lower : upper) *
                    std::pow(0.1, 1 + (n_decades_to_zero - 1) * way);
        }
    return points;
  }

  std::vector<Parameter>
  corners_and_faces(const ParameterBox &box,
                    const std::uint64_t seed,
                    const Purpose       purpose,
                    const unsigned int  n)
  {
    constexpr unsigned int most_corners = 256;
    auto                   found        = corners(box, most_corners);
    for (const Parameter &mu : draw_near_faces(box, seed, purpose, n))
      found.push_back(mu);
    return found;
  }

  std::vector<Parameter>
  draw_corners(const ParameterBox &box,
               const std::uint64_t seed,
               const Purpose       purpose,
               const unsigned int  n)
  {
    auto points = draw_uniformly(box, seed, purpose, n);
    for (Parameter &mu : points)
      for (unsigned int d = 0; d < box.size(); ++d)
        mu[d] = box.scaled(mu, d) < 0.5 ? box[d].lower : box[d].upper;
    return points;
  }

  std::vector<Parameter>
  first_parameters(const ParameterBox    &box,
                   const TrainingOptions &options,
                   Log                   &log)
  {
    if (options.tolerance > 0)
      {
        // The centre and two opposite corners.
        std::vector<Parameter> first(
          box.size() > 0 ? std::min(3U, options.max_full_solves) : 1,
          box.center());
        for (std::size_t k = 1; k < first.size(); ++k)
          for (unsigned int d = 0; d < box.size(); ++d)
            first[k][d] = k == 1 ? box[d].lower : box[d].upper;
        require(!first.empty(), "The budget of full solves is 0. Raise it.");
        return first;
      }

    auto chosen = sample(box,
                         options.sampling,
                         box.size() > 0 ? options.n_snapshots : 1,
                         options.seed);
    if (options.sampling != Sampling::grid || box.size() == 0)
      return chosen;

    if (chosen.size() < options.n_snapshots)
      log.warn("No grid has ",
               options.n_snapshots,
               " points. Using ",
               chosen.size(),
               " snapshots.");
    for (unsigned int d = 0; d < box.size(); ++d)
      if (box[d].lower < box[d].upper && chosen.front()[d] == chosen.back()[d])
        log.warn("The grid is too coarse to vary ",
                 box[d].name,
                 ". Use more snapshots, or another sampling.");
    return chosen;
  }

  std::vector<Parameter>
  take_farthest(const ParameterBox           &box,
                const std::vector<Parameter> &pool,
                const std::size_t             n,
                std::vector<Parameter>       &taken)
  {
    const auto place = [&](const Parameter &mu) {
      Column x(box.size());
      for (unsigned int d = 0; d < box.size(); ++d)
        x[d] = unit_coordinate(box, mu, d);
      return x;
    };
    Matrix places(box.size(), pool.size());
    for (Index k = 0; k < places.cols(); ++k)
      places.col(k) = place(pool[k]);

    Column gaps =
      Column::Constant(places.cols(), std::numeric_limits<double>::infinity());
    const auto avoid = [&](const Parameter &mu) {
      gaps = gaps.cwiseMin(
        (places.colwise() - place(mu)).colwise().norm().transpose());
    };
    std::for_each(taken.begin(), taken.end(), avoid);

    std::vector<Parameter> chosen;
    while (chosen.size() < n && !pool.empty() && gaps.maxCoeff() > 0)
      {
        // Corners tie, and round-off must not decide among them.
        const double widest = (1 - 1e-9) * gaps.maxCoeff();
        chosen.push_back(
          pool[std::find_if(gaps.begin(),
                            gaps.end(),
                            [&](const double gap) { return gap >= widest; }) -
               gaps.begin()]);
        avoid(taken.emplace_back(chosen.back()));
      }
    return chosen;
  }
} // namespace dtm::internal
