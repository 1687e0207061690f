// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/design/design_problem.h"

#include <dtm/base/errors.h>

#include "base/box/unit_box.h"
#include "base/text/text.h"

namespace dtm::internal
{
  namespace
  {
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

  DesignProblem::DesignProblem(const ParameterBox &box,
                               const std::size_t   n_outputs,
                               OptimizationOptions options_,
                               const double        round_off)
    : bounds(with_bounds(box, options_.bounds))
    , options(std::move(options_))
    , round_off(round_off)
  {
    require(options.objective || n_outputs > 0,
            "The problem has no output to optimise. Give it one.");
    require(options.agreement > 0, "The optimiser needs a positive agreement.");
    if (!options.objective)
      options.objective = [](const auto &outputs, const auto &) {
        return outputs[0];
      };
    for (const DesignConstraint &constraint : options.constraints)
      require(constraint.quantity && constraint.lower <= constraint.upper,
              "The constraint \"",
              constraint.name,
              "\" is infeasible: it has no quantity, or its bounds are empty.");
    lower.resize(Index(options.constraints.size()));
    upper.resize(lower.size());
    for (Index i = 0; i < lower.size(); ++i)
      {
        lower[i] = options.constraints[i].lower;
        upper[i] = options.constraints[i].upper;
      }
  }

  Parameter
  DesignProblem::parameter_at(const Column &x) const
  {
    Parameter mu(bounds.size());
    for (unsigned int d = 0; d < bounds.size(); ++d)
      mu[d] = value_at(bounds[d], x[d]);
    return mu;
  }

  Column
  DesignProblem::quantities(const std::vector<double> &outputs,
                            const Parameter           &mu) const
  {
    Column values(1 + options.constraints.size());
    values[0] = options.objective(outputs, mu);
    for (std::size_t i = 0; i < options.constraints.size(); ++i)
      values[1 + i] = options.constraints[i].quantity(outputs, mu);
    return values;
  }

  std::optional<Evaluation>
  DesignProblem::evaluate(const Model  &model,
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

  Column
  DesignProblem::place_of(const Parameter &mu) const
  {
    Column x(bounds.size());
    for (unsigned int d = 0; d < bounds.size(); ++d)
      x[d] = unit_coordinate(bounds, mu, d);
    return x;
  }

  std::vector<Column>
  DesignProblem::starts(const unsigned int n_wanted) const
  {
    auto points    = sample(bounds, Sampling::sobol, 64 * n_wanted);
    points.front() = bounds.center();
    std::vector<Column> places(points.size(), Column(bounds.size()));
    for (std::size_t k = 0; k < points.size(); ++k)
      for (unsigned int d = 0; d < bounds.size(); ++d)
        places[k][d] = bounds.scaled(points[k], d);
    return places;
  }

  Column
  DesignProblem::misses(const Column &values) const
  {
    return (lower - values.tail(lower.size()))
      .cwiseMax(values.tail(lower.size()) - upper)
      .cwiseMax(0.);
  }

  DesignProblem::Candidate
  DesignProblem::ranked(Column x, Column values, const Column &scales) const
  {
    Candidate found{std::move(x), std::move(values), constraint_slack};
    found.objective = options.maximize ? -found.values[0] : found.values[0];
    if (lower.size() > 0)
      found.miss = std::max(found.miss,
                            misses(found.values)
                              .cwiseQuotient(scales.tail(lower.size()))
                              .maxCoeff(&found.worst_constraint));
    return found;
  }

  DesignProblem::Outcome
  DesignProblem::outcome(const Candidate &best, const bool met_invalid) const
  {
    Outcome result{parameter_at(best.x), "", met_invalid};
    if (best.miss > constraint_slack)
      result.infeasibility =
        concat("The constraint \"",
               options.constraints[best.worst_constraint].name,
               "\" is infeasible",
               lower.size() > 1 ? " together with the others" : "",
               ": the nearest that any start came is ",
               best.values[1 + best.worst_constraint],
               ", at ",
               bounds.describe(result.mu),
               ". Relax it, or widen the bounds.");
    return result;
  }

  ComputationError
  DesignProblem::lack_of_starts(const Model &model) const
  {
    return ComputationError("The objective has no value at any start within " +
                            bounds.describe() + ". " +
                            model(bounds.center(), false).message);
  }
} // namespace dtm::internal
