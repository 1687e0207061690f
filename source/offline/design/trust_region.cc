// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/design/trust_region.h"

#include "offline/design/quadratic_model.h"

#include <iomanip>

namespace dtm::internal
{
  namespace
  {
    /** In the unit cube. */
    constexpr double first_radius = 0.25, least_radius = 1e-6;

    /** The search from one start. */
    class Descent
    {
    public:
      Descent(const DesignProblem &design,
              const CostlyModel   &model,
              const Log           &log,
              const Column        &x,
              Evaluation           at_start)
        : design(design)
        , model(model)
        , log(log)
        , local(design, x, std::move(at_start), first_radius)
      {
        found.expected = local.here.values[0];
      }

      void
      run()
      {
        while ((radius > least_radius && try_step()) || lower_guards())
          if (n_solves >= model.most_solves)
            return;
        found.is_reached = true;
      }

      DesignProblem::Candidate
      end() const
      {
        return design.ranked(local.x, local.here.values, local.scales);
      }

      StationaryPoint found;

    private:
      /** Of the objective plus the penalty on the constraints' misses. */
      double
      merit_gain(const Column &values) const
      {
        return local.gain(values) +
               penalty *
                 (local.violation(local.here.values) - local.violation(values));
      }

      void
      choose_penalty(const QuadraticModel::Plan &plan)
      {
        // It must outweigh the multipliers, and what nearing the constraints
        // costs.
        double least = std::max(0.1,
                                2 * plan.weights.cwiseProduct(local.scales)
                                      .tail(design.lower.size())
                                      .lpNorm<1>());
        if (const double mended =
              local.violation(local.here.values) - local.violation(plan.values);
            mended > 0.1 * DesignProblem::constraint_slack)
          least = std::max(least, -2 * local.gain(plan.values) / mended);
        penalty = std::max(least, (penalty + least) / 2);
      }

      double
      negligible_gain() const
      {
        // Among kinks, each further digit costs as many solves as the last.
        const bool is_feasible = local.violation(local.here.values) <
                                 DesignProblem::constraint_slack / 2;
        const double share_of_agreement =
          design.has_kinks && is_feasible ? 0.1 : 1e-3;
        return std::max(
          std::min(share_of_agreement * design.options.agreement, 1e-4),
          design.round_off * std::abs(local.here.values[0]) / local.scales[0]);
      }

      void
      renew_curvature()
      {
        if (model.nearby && is_curvature_stale)
          local.measure_curvature([&](const Parameter &mu, bool) {
            ++found.n_estimates;
            return model.nearby(mu, false);
          });
        is_curvature_stale = false;
      }

      /** No step may take most of a cell's Jacobian, or crush it below the
       * floor. */
      void
      set_guards()
      {
        constexpr double least_kept = 0.2;
        has_guards                  = true;
        if (!model.margins)
          return;
        const auto [margins, slopes] = model.margins(local.x);
        local.guard_rows             = slopes;
        local.guard_least =
          (least_kept * margins).cwiseMax(margins.cwiseMin(floor)) - margins;
        least_margin = (local.guard_least + margins).minCoeff();
      }

      /** The edge is curved, so a step along it must lean inwards by what it
       * would lose. */
      QuadraticModel::Plan
      guarded_plan() const
      {
        auto         plan = local.plan(radius);
        const double loss =
          local.guard_least.size() > 0 ?
            least_margin -
              model.margins(local.x + plan.step).values.minCoeff() :
            0;
        if (!(loss > 0))
          return plan;
        QuadraticModel leaning = local;
        leaning.guard_least.array() += loss;
        const auto other = leaning.plan(radius);
        return other.step.isZero(0) ? plan : other;
      }

      /** At the end: whether the guards have held the search back from a shape
       * that is thin but valid. If not valid, it ends at their edge. */
      bool
      lower_guards()
      {
        constexpr double least_floor = 1e-8;
        if (local.guard_least.size() == 0 ||
            local.guard_least.maxCoeff() < -0.1 * floor)
          return false;
        QuadraticModel unguarded = local;
        unguarded.guard_rows.resize(0, local.x.size());
        unguarded.guard_least.resize(0);
        const auto plan = unguarded.plan(first_radius);
        if (merit_gain(plan.values) <= negligible_gain())
          return false;
        if (floor < least_floor ||
            !(model.margins(local.x + plan.step).values.minCoeff() > 0))
          {
            found.outcome.met_invalid = true;
            return false;
          }
        floor /= 10;
        radius = first_radius;
        set_guards();
        return true;
      }

      /** After a step to where there is no answer. */
      bool
      avoid(const double length)
      {
        const bool may_retry = !has_guards && model.margins;
        if (!has_guards)
          set_guards();
        if (!may_retry)
          radius = 0.4 * length;
        // Unless the guards lead past it, the search can stall there.
        found.outcome.met_invalid = found.outcome.met_invalid ||
                                    !model.margins ||
                                    radius < 1e3 * least_radius;
        return true;
      }

      /** False if there is nothing left to gain. */
      bool
      try_step()
      {
        constexpr double least_ratio = 0.01, poor_ratio = 0.25,
                         good_ratio = 0.7;
        renew_curvature();
        const auto plan = guarded_plan();
        choose_penalty(plan);
        const double promised = merit_gain(plan.values);
        const double length =
          std::min(radius, plan.step.lpNorm<Eigen::Infinity>());
        const auto shrink = [&](const double factor) {
          radius = factor * length;
          return true;
        };
        if (std::abs(promised) <= negligible_gain())
          return false;
        if (promised < 0)
          return shrink(0.5);

        const Column next  = local.x + plan.step;
        auto         there = design.evaluate(model.solve, next, false);
        const double ratio = there ? merit_gain(there->values) / promised : 0;
        if (ratio > least_ratio || (there && design.has_kinks))
          there = design.evaluate(model.solve, next, true);
        if (!there)
          return avoid(length);
        n_solves += model.known.count(design.parameter_at(next)) == 0 ? 1 : 0;
        if (ratio <= least_ratio && design.has_kinks)
          {
            local.note(plan, std::move(*there));
            return shrink(0.7);
          }
        if (ratio <= least_ratio)
          {
            is_curvature_stale = std::exchange(has_moved, false);
            return shrink(0.3);
          }

        if (ratio < poor_ratio)
          shrink(0.5);
        else if (ratio > good_ratio)
          radius = std::clamp(2 * length, radius, 1.);
        is_curvature_stale = std::abs(ratio - 1) > 1 - good_ratio;
        has_moved          = !is_curvature_stale;
        found.expected     = plan.values[0];
        local.move(plan, std::move(*there));
        if (has_guards)
          set_guards();
        log.info("Search: step ",
                 ++found.n_steps,
                 " gives ",
                 std::setprecision(8),
                 local.here.values[0],
                 std::setprecision(2),
                 ", and goes ",
                 100 * length,
                 "% of a range");
        return true;
      }

      const DesignProblem &design;
      const CostlyModel   &model;
      const Log           &log;
      QuadraticModel       local;
      double               radius   = first_radius;
      double               penalty  = 0;
      unsigned int         n_solves = model.known.empty() ? 1 : 0;

      /** The least share of its Jacobian that a cell keeps, once a step has
       * failed. */
      double floor      = 1e-2;
      bool   has_guards = false;

      /** What the guards ask of the most crushed cell. */
      double least_margin = 0;

      bool is_curvature_stale = true;

      /** Since the curvature was measured. */
      bool has_moved = false;
    };

    /** The stored solve to go on from, if one lies within the bounds. */
    std::optional<Column>
    best_known(const DesignProblem &design, const CostlyModel &model)
    {
      // On its way, a search misses curved constraints by up to this share of
      // their spread.
      constexpr double                       share_to_miss = 1e-2;
      std::vector<std::pair<Column, Column>> points;
      for (const auto &[mu, outputs] : model.known)
        if (const Column values = design.quantities(outputs, mu);
            design.bounds.contains(mu) && values.allFinite())
          points.emplace_back(design.place_of(mu), values);
      if (points.empty())
        return std::nullopt;

      Column spreads = Column::Constant(points.front().second.size(), 1e-100);
      for (const auto &[x, values] : points)
        spreads = spreads.cwiseMax((values - points.front().second).cwiseAbs());
      DesignProblem::Candidate best;
      for (const auto &[x, values] : points)
        best =
          std::min(best,
                   design.ranked(x,
                                 values,
                                 share_to_miss /
                                   DesignProblem::constraint_slack * spreads));
      return best.x;
    }
  } // namespace

  Column
  end_of_descent(const DesignProblem        &design,
                 const DesignProblem::Model &model,
                 const Column               &start)
  {
    constexpr unsigned int most_solves = 500;
    auto                   at_start    = design.evaluate(model, start, true);
    if (!at_start)
      return start;
    const CostlyModel plain{model, {}, {}, {}, most_solves};
    const Log         silent;
    Descent descent(design, plain, silent, start, std::move(*at_start));
    descent.run();
    return descent.end().x;
  }

  StationaryPoint
  search_by_trust_regions(const DesignProblem &design,
                          const CostlyModel   &model,
                          const Log           &log)
  {
    unsigned int n_left  = std::max(design.options.n_starts, 1U);
    auto         starts  = design.starts(n_left);
    const auto   resumed = best_known(design, model);
    if (resumed)
      starts.front() = *resumed;

    // Secants cannot tell a minimum from any other stationary start.
    bool may_start_again = !model.nearby && n_left == 1 && !resumed;
    // Nor does a constraint that one start misses have to be infeasible.
    unsigned int             n_spare = 4;
    DesignProblem::Candidate best;
    StationaryPoint          result;
    for (auto x = starts.begin(); x != starts.end() && n_left > 0; ++x)
      if (auto at_start = design.evaluate(model.solve, *x, true))
        {
          Descent descent(design, model, log, *x, std::move(*at_start));
          descent.run();
          const StationaryPoint &found = descent.found;
          if (found.n_steps > 0 || !std::exchange(may_start_again, false))
            --n_left;
          result.n_steps += found.n_steps;
          result.n_estimates += found.n_estimates;
          if (descent.end() < best)
            {
              best            = descent.end();
              result.outcome  = design.outcome(best, found.outcome.met_invalid);
              result.expected = found.expected;
              result.is_reached = found.is_reached;
            }
          if (n_left == 0 && n_spare > 0 && result.is_reached &&
              !result.outcome.infeasibility.empty())
            {
              --n_spare;
              ++n_left;
            }
        }
    if (best.x.size() == 0)
      throw design.lack_of_starts(model.solve);
    return result;
  }
} // namespace dtm::internal
