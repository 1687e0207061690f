// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/design/design_search.h"

#include "offline/design/trust_region.h"

namespace dtm::internal
{
  bool
  DesignSearch::agree(const Column &a, const Column &b) const
  {
    // A constraint is often a difference that is 0 at the optimum.
    Column least = 0.1 * magnitudes;
    least[0] *= 0.1;
    Column units = b.cwiseAbs().cwiseMax(least);

    // An offset must not hide a difference that moves the optimum.
    constexpr double most_slopes = 100, least_share = 0.1;
    for (Index i = 0; i < units.size(); ++i)
      units[i] =
        std::clamp(most_slopes * slopes[i], least_share * units[i], units[i]);
    return ((a - b).array().abs() <= design.options.agreement * units.array())
      .all();
  }

  DesignSearch::Candidate
  DesignSearch::descend(const Model               &model,
                        const std::vector<Column> &starts,
                        Column                     scales,
                        const Column              &offsets)
  {
    const Index m  = design.lower.size();
    scales         = (scales.array() > 0).select(scales, 1.).eval();
    Column factors = scales.cwiseInverse();
    factors[0] *= design.options.maximize ? -1 : 1;
    const Column lower =
      (design.lower - offsets.tail(m)).cwiseProduct(factors.tail(m));
    const Column upper =
      (design.upper - offsets.tail(m)).cwiseProduct(factors.tail(m));
    const Model watched = [&](const Parameter &mu, const bool with_gradients) {
      QueryResult result = model(mu, with_gradients);
      met_invalid        = met_invalid || !result.has_solution();
      return result;
    };
    const SmoothFunctions scaled = [&](const Column &x,
                                       const bool    with_gradients) {
      auto found  = design.evaluate(model, x, with_gradients);
      met_invalid = met_invalid || !found;
      if (found)
        *found = {factors.cwiseProduct(found->values - offsets),
                  factors.asDiagonal() * found->gradients};
      return found;
    };

    // A quantity that is constant would pass its noise for that of all.
    constexpr double most_noise = 1e-6;
    const double     noise      = std::min(
      most_noise,
      design.round_off * factors.cwiseProduct(offsets).cwiseAbs().maxCoeff());

    Candidate best;
    for (const Column &start : starts)
      for (const Column &x :
           {start,
            design.has_kinks ? end_of_descent(design, watched, start) :
                               minimize(scaled, start, lower, upper, noise)})
        if (const auto found = design.evaluate(model, x, false))
          best = std::min(best, design.ranked(x, found->values, scales));
    return best;
  }

  DesignProblem::Outcome
  DesignSearch::search(const Model &model)
  {
    constexpr unsigned int usual_starts = 8;
    const unsigned int     n_starts =
      design.options.n_starts > 0 ? design.options.n_starts : usual_starts;
    std::vector<Column> starts;
    slopes = magnitudes.setZero(1 + design.lower.size());
    Column offsets;
    for (const Column &x : design.starts(n_starts))
      if (starts.size() == n_starts)
        break;
      else if (const auto found = design.evaluate(model, x, true))
        {
          starts.push_back(x);
          offsets    = found->values;
          magnitudes = magnitudes.cwiseMax(offsets.cwiseAbs());
          slopes     = slopes.cwiseMax(found->gradients.rowwise().norm());
        }
    if (starts.empty())
      throw design.lack_of_starts(model);

    // A quantity that changes by less of itself is constant, but for noise.
    constexpr double least_change = 1e-6;
    Column           scales       = slopes.cwiseMax(least_change * magnitudes);
    met_invalid                   = false;
    Candidate best                = descend(model, starts, scales, offsets);

    // A quantity that spans decades needs the scale of its small end there.
    constexpr double       far_smaller = 0.03;
    constexpr unsigned int most_passes = 3;
    for (unsigned int pass = 0; pass < most_passes; ++pass)
      {
        const auto found = design.evaluate(model, best.x, true);
        if (!found)
          break;
        const Column local =
          found->values.cwiseAbs().cwiseMax(found->gradients.rowwise().norm());
        const Eigen::ArrayX<bool> shrinks =
          local.array() > 0 && local.array() < far_smaller * scales.array();
        if (!shrinks.any())
          break;
        scales = shrinks.select(local, scales).eval();
        best   = descend(model, {best.x}, scales, found->values);
      }

    return design.outcome(best, met_invalid);
  }
} // namespace dtm::internal
