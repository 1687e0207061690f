// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/design/design_search.h"

#include <dtm/base/errors.h>

#include "base/box/unit_box.h"
#include "base/text/text.h"

namespace dtm::internal
{
  namespace
  {
    /** A constraint that is missed by less, in its scale, is met. */
    constexpr double constraint_slack = 1e-5;

    ParameterBox
    with_bounds(const ParameterBox                &box,
                const std::vector<ParameterRange> &bounds)
    {
      require(box.size() > 0,
              "The problem has no parameter to optimise. Give it one.");
      std::vector<ParameterRange> ranges;
      for (unsigned int d = 0; d < box.size(); ++d)
        ranges.push_back(box[d]);
      for (const ParameterRange &bound : bounds)
        {
          const auto range =
            std::find_if(ranges.begin(), ranges.end(), [&](const auto &other) {
              return other.name == bound.name;
            });
          require(range != ranges.end(),
                  "There are bounds for the unknown parameter \"",
                  bound.name,
                  "\". The parameters are ",
                  join(box.names()),
                  ".");
          require(bound.lower <= bound.upper,
                  "The bounds of ",
                  bound.name,
                  " are empty: ",
                  bound.lower,
                  " to ",
                  bound.upper,
                  ". Give the lower one first.");
          *range = bound;
        }
      return ParameterBox(ranges);
    }
  } // namespace

  DesignSearch::DesignSearch(const ParameterBox &box,
                             const std::size_t   n_outputs,
                             OptimizationOptions options_,
                             const double        round_off)
    : bounds(with_bounds(box, options_.bounds))
    , options(std::move(options_))
    , round_off(round_off)
  {
    require(options.objective || n_outputs > 0,
            "The problem has no output to optimise. Give it one.");
    require(options.n_starts > 0 && options.agreement > 0,
            "The optimiser needs a start, and a positive agreement.");
    if (!options.objective)
      options.objective = [](const auto &outputs, const auto &) {
        return outputs[0];
      };
    for (const DesignConstraint &constraint : options.constraints)
      require(constraint.quantity && constraint.lower <= constraint.upper,
              "The constraint \"",
              constraint.name,
              "\" is infeasible: it has no quantity, or its bounds are empty.");
  }

  Parameter
  DesignSearch::parameter_at(const Column &x) const
  {
    Parameter mu(bounds.size());
    for (unsigned int d = 0; d < bounds.size(); ++d)
      mu[d] = value_at(bounds[d], x[d]);
    return mu;
  }

  Column
  DesignSearch::quantities(const std::vector<double> &outputs,
                           const Parameter           &mu) const
  {
    Column values(1 + options.constraints.size());
    values[0] = options.objective(outputs, mu);
    for (std::size_t i = 0; i < options.constraints.size(); ++i)
      values[1 + i] = options.constraints[i].quantity(outputs, mu);
    return values;
  }

  std::optional<Evaluation>
  DesignSearch::evaluate(const Model  &model,
                         const Column &x,
                         const bool    with_gradients) const
  {
    const Parameter   mu     = parameter_at(x);
    const QueryResult result = model(mu, with_gradients);
    if (!result.has_solution())
      return std::nullopt;

    Evaluation found{quantities(result.outputs, mu), {}};
    found.gradients.setZero(found.values.size(), x.size());
    for (unsigned int d = 0; d < bounds.size() && with_gradients; ++d)
      {
        // The chain rule, by a central difference that costs no solve.
        constexpr double step = 1e-5;
        for (const double sign : {-1., 1.})
          {
            const double change =
              sign * step * value_per_unit(bounds[d], mu[d]);
            auto outputs = result.outputs;
            for (std::size_t i = 0; i < outputs.size(); ++i)
              outputs[i] += change * result.gradients[i][d];
            Parameter moved = mu;
            moved[d] += change;
            found.gradients.col(d) +=
              sign / (2 * step) * quantities(outputs, moved);
          }
      }
    return found.values.allFinite() && found.gradients.allFinite() ?
             std::optional(found) :
             std::nullopt;
  }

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
    return ((a - b).array().abs() <= options.agreement * units.array()).all();
  }

  DesignSearch::Candidate
  DesignSearch::descend(const Model               &model,
                        const std::vector<Column> &starts,
                        const Column              &scales,
                        const Column              &offsets,
                        Outcome                   &outcome) const
  {
    const auto m       = Index(options.constraints.size());
    Column     factors = (scales.array() > 0).select(scales.cwiseInverse(), 1.);
    factors[0] *= options.maximize ? -1 : 1;
    Column lower(m), upper(m);
    for (Index i = 0; i < m; ++i)
      {
        lower[i] =
          (options.constraints[i].lower - offsets[1 + i]) * factors[1 + i];
        upper[i] =
          (options.constraints[i].upper - offsets[1 + i]) * factors[1 + i];
      }

    const SmoothFunctions scaled = [&](const Column &x,
                                       const bool    with_gradients) {
      auto found          = evaluate(model, x, with_gradients);
      outcome.met_invalid = outcome.met_invalid || !found;
      if (found)
        *found = {factors.cwiseProduct(found->values - offsets),
                  factors.asDiagonal() * found->gradients};
      return found;
    };

    // A quantity that is constant would pass its noise for that of all.
    constexpr double most_noise = 1e-6;
    const double     noise =
      std::min(most_noise,
               round_off * factors.cwiseProduct(offsets).cwiseAbs().maxCoeff());

    // Feasible points come first, by their objective; the others by their miss.
    Candidate best;
    for (const Column &start : starts)
      for (const Column &x :
           {start, minimize(scaled, start, lower, upper, noise)})
        if (const auto found = scaled(x, false))
          {
            Candidate next{x, constraint_slack, 0, found->values[0]};
            if (m > 0)
              next.miss = std::max(next.miss,
                                   (lower - found->values.tail(m))
                                     .cwiseMax(found->values.tail(m) - upper)
                                     .maxCoeff(&next.worst_constraint));
            if (std::pair(next.miss, next.objective) <
                std::pair(best.miss, best.objective))
              best = next;
          }
    return best;
  }

  DesignSearch::Outcome
  DesignSearch::search(const Model &model)
  {
    // Further points stand in for starts whose shapes are not valid.
    const auto m      = Index(options.constraints.size());
    auto       points = sample(bounds, Sampling::sobol, 64 * options.n_starts);
    points.front()    = bounds.center();

    std::vector<Column> starts;
    slopes = magnitudes.setZero(1 + m);
    Column offsets;
    for (auto mu = points.begin();
         mu != points.end() && starts.size() < options.n_starts;
         ++mu)
      {
        Column x(bounds.size());
        for (unsigned int d = 0; d < bounds.size(); ++d)
          x[d] = bounds.scaled(*mu, d);
        if (const auto found = evaluate(model, x, true))
          {
            starts.push_back(x);
            offsets    = found->values;
            magnitudes = magnitudes.cwiseMax(offsets.cwiseAbs());
            slopes     = slopes.cwiseMax(found->gradients.rowwise().norm());
          }
      }
    if (starts.empty())
      throw ComputationError("The objective has no value at any start within " +
                             bounds.describe() + ". " +
                             model(bounds.center(), false).message);

    // A quantity that changes by less of itself is constant, but for noise.
    constexpr double least_change = 1e-6;
    Column           scales       = slopes.cwiseMax(least_change * magnitudes);
    Outcome          outcome;
    Candidate        best = descend(model, starts, scales, offsets, outcome);

    // A quantity that spans decades needs the scale of its small end there.
    constexpr double       far_smaller = 0.03;
    constexpr unsigned int most_passes = 3;
    for (unsigned int pass = 0; pass < most_passes; ++pass)
      {
        const auto found = evaluate(model, best.x, true);
        if (!found)
          break;
        const Column local =
          found->values.cwiseAbs().cwiseMax(found->gradients.rowwise().norm());
        const Eigen::ArrayX<bool> shrinks =
          local.array() > 0 && local.array() < far_smaller * scales.array();
        if (!shrinks.any())
          break;
        scales = shrinks.select(local, scales).eval();
        best   = descend(model, {best.x}, scales, found->values, outcome);
      }

    outcome.mu = parameter_at(best.x);
    if (best.miss > constraint_slack)
      outcome.infeasibility = concat(
        "The constraint \"",
        options.constraints[best.worst_constraint].name,
        "\" is infeasible",
        m > 1 ? " together with the others" : "",
        ": the nearest that any start came is ",
        evaluate(model, best.x, false)->values[1 + best.worst_constraint],
        ", at ",
        bounds.describe(outcome.mu),
        ". Relax it, or widen the bounds.");
    return outcome;
  }
} // namespace dtm::internal
