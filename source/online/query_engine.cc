// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/query_engine.h"

#include "base/box/unit_box.h"
#include "base/text/progress.h"

#include <iomanip>

namespace dtm::internal
{
  template <int dim>
  OnlineModel<dim>::OnlineModel(Problem<dim> problem_, ReducedData data_)
    : problem(std::move(problem_))
    , data(std::move(data_))
    , lift(problem, data.lift)
    , solve_rule(problem, data.solve_rule)
    , estimator_rule(problem, data.estimator_rule)
    , output_rule(problem, data.output_rule)
    , error_rule(problem, data.error_rule)
    , sentinels(std::make_shared<MovingNodes<dim>>(
        data.sentinels.nodes,
        data.sentinels.labels.empty() ? nullptr : problem.shape_map))
  {
  }

  template <int dim>
  QueryEngine<dim>::QueryEngine(std::shared_ptr<const OnlineModel<dim>> model,
                                const QueryOptions                     &options)
    : online(std::move(model))
    , watch(online->problem,
            online->sentinels,
            online->data.sentinels.labels.size())
    , system(online->solve_rule, online->data.n_modes, options)
    , estimator(options.with_estimate ?
                  make_assembler(online->estimator_rule, 0, options) :
                  nullptr)
    , error_equation(options.with_estimate &&
                         online->data.has_error_equation() ?
                       std::make_unique<ErrorEquation>(
                         online->error_rule,
                         online->data.n_modes + online->data.n_error_modes,
                         options) :
                       nullptr)
    , outputs(options.with_outputs ?
                std::make_unique<OutputSums>(online->output_rule, options) :
                nullptr)
    , eim_positions(online->data.lift.eim_points.nodes.points.cols())
    , guess(online->data.n_modes)
    , coefficients(Column::Zero(online->data.solve_rule.basis.cols()))
    , tested_residual(online->data.estimator_rule.test.cols())
    , wide(coefficients.size() + online->data.n_error_modes)
    , corrected(wide.size())
    , largest_error(options.largest_error)
  {
    require(largest_error > 0,
            "The largest error of a query is ",
            largest_error,
            ". Give a positive one.");
    result.coefficients.resize(coefficients.size());
    result.outputs.resize(output_names(online->problem).size());
    result.output_bounds.resize(result.outputs.size());
    signs.output_changes.resize(outputs ? Index(result.outputs.size()) : 0);
    if (options.with_gradients)
      {
        sensitivities =
          std::make_unique<Sensitivities>(*system.assembler,
                                          online->data.solve_rule.test.cols(),
                                          online->data.n_modes);
        const std::vector<double> row(online->problem.parameters.size());
        result.gradients.assign(result.outputs.size(), row);
        result.coefficient_gradients.assign(coefficients.size(), row);
      }
  }

  template <int dim>
  const QueryResult &
  QueryEngine<dim>::solve(const Parameter &mu)
  {
    const Stopwatch stopwatch;
    const auto      forget = [&] {
      constexpr double nan = std::numeric_limits<double>::quiet_NaN();
      result.estimate = result.error_lower_bound = result.error_bound = nan;
      for (auto *numbers :
           {&result.coefficients, &result.outputs, &result.output_bounds})
        std::fill(numbers->begin(), numbers->end(), nan);
      for (auto *rows : {&result.gradients, &result.coefficient_gradients})
        for (auto &row : *rows)
          std::fill(row.begin(), row.end(), nan);
    };
    forget();
    result.message.clear();
    result.iterations = 0;
    result.status     = compute(mu);
    if (!result.has_solution())
      forget();
    if (result.status != Status::ok && result.status != Status::invalid)
      result.message += " The model was trained on " +
                        online->data.provenance.box.describe() + ".";
    result.seconds = stopwatch.seconds();
    return result;
  }

  template <int dim>
  bool
  QueryEngine<dim>::move(ReducedAssembler &assembler,
                         const CellSample &sample,
                         const Parameter  &mu)
  {
    return is_valid(assembler.move(mu), sample.labels, mu);
  }

  template <int dim>
  bool
  QueryEngine<dim>::is_valid(const std::optional<Inversion> &inversion,
                             const std::vector<CellLabel>   &labels,
                             const Parameter                &mu)
  {
    if (inversion)
      result.message =
        inversion->describe(dim,
                            labels[inversion->cell].index,
                            online->data.provenance.box.describe(mu));
    return !inversion;
  }

  template <int dim>
  bool
  QueryEngine<dim>::move_all(const Parameter &mu)
  {
    const ReducedData &data = online->data;
    return is_valid(watch(mu), data.sentinels.labels, mu) &&
           move(*system.assembler, data.solve_rule, mu) &&
           (!estimator || move(*estimator, data.estimator_rule, mu)) &&
           (!error_equation ||
            move(*error_equation->assembler, data.error_rule, mu)) &&
           (!outputs || move(*outputs->assembler, data.output_rule, mu));
  }

  template <int dim>
  void
  QueryEngine<dim>::estimate_error()
  {
    const ReducedData &data      = online->data;
    const FieldNorms   norms     = data.norms.of(coefficients);
    const FieldValues  sizes     = norms.sizes(data.norms.least_sizes);
    const bool         is_solved = error_equation->solve(
      wide, tested_residual.tail(data.error_rule.test.cols()));
    corrected = wide;
    if (is_solved)
      corrected += error_equation->correction;

    // A few hundred roundings, of numbers as large as the offset.
    constexpr double last_digits = 1e-13;
    signs.round_off =
      last_digits * std::max(1., (norms.wholes / sizes).maxCoeff());
    signs.correction =
      is_solved ? data.norms.relative(error_equation->correction, sizes) :
                  std::numeric_limits<double>::infinity();
    signs.residual =
      error_equation->stiffness > 0 ?
        result.estimate / error_equation->stiffness / sizes.maxCoeff() :
        0;
    if (outputs)
      {
        outputs->evaluate(corrected, signs.output_changes);
        signs.output_changes -= Eigen::Map<const Column>(
          result.outputs.data(), signs.output_changes.size());
      }
  }

  template <int dim>
  Status
  QueryEngine<dim>::judge(const Parameter &mu)
  {
    const ErrorBars &bars  = online->data.error_bars;
    double           error = 0;
    if (error_equation)
      {
        error = bars.worst_estimate(signs, result.outputs);
        if (bars.is_calibrated())
          bars.set_bounds(signs, result);
      }
    else if (estimator && bars.is_calibrated())
      bars.set_residual_bounds(coefficients, result);
    if (result.error_bound > error)
      error = result.error_bound;

    // After a missed tolerance, only the bounds say where it does hold.
    double              allowed = largest_error;
    const GreedyRecord &greedy  = online->data.provenance.greedy;
    if (error_equation && greedy.has_failed() && greedy.tolerance < allowed)
      {
        allowed = greedy.tolerance;
        for (Index i = 0; i < signs.output_changes.size(); ++i)
          error = std::max(error,
                           result.output_bounds[i] /
                             bars.output_size(i, result.outputs[i]));
      }
    else if (error_equation && greedy.tolerance > 0 && error <= allowed)
      {
        // Training checks samples, so a query may find a place that it missed.
        // To be sure of that, the error must pass the tolerance by far.
        constexpr double margin = 2;
        allowed                 = greedy.tolerance;
        error = bars.is_calibrated() ? result.error_lower_bound :
                                       signs.correction / margin;
        for (Index i = 0; i < signs.output_changes.size(); ++i)
          error = std::max(error,
                           std::abs(signs.output_changes[i]) / margin /
                             bars.output_size(i, result.outputs[i]));
      }
    if (error <= allowed)
      return Status::ok;

    result.message =
      concat("The answer at ",
             online->data.provenance.box.describe(mu),
             " is inaccurate: its relative error may be ",
             std::setprecision(2),
             error,
             ", and ",
             allowed < largest_error ? "the tolerance" : "the largest allowed",
             " is ",
             allowed,
             ". Train with more snapshots or modes, or to a tolerance.");
    return Status::inaccurate;
  }

  template <int dim>
  bool
  QueryEngine<dim>::compute_gradients(const Parameter &mu)
  {
    const ReducedData &data = online->data;
    sensitivities->linearize(coefficients);
    for (auto *rows : {&result.gradients, &result.coefficient_gradients})
      for (auto &row : *rows)
        if (outputs || rows != &result.gradients)
          std::fill(row.begin(), row.end(), 0.);

    Column values(result.outputs.size()), nearby_wide(wide.size());
    for (unsigned int d = 0; d < mu.size(); ++d)
      for (const auto &[value, weight] :
           Difference(data.provenance.box, mu, d, data.provenance.round_off)
             .terms)
        {
          Parameter moved = mu;
          moved[d]        = value;
          if (!move(*system.assembler, data.solve_rule, moved) ||
              (outputs && !move(*outputs->assembler, data.output_rule, moved)))
            return false;

          Column nearby = coefficients;
          online->lift.evaluate(
            moved, eim_positions, nearby.tail(data.lift.size()));
          sensitivities->follow(nearby);
          for (Index i = 0; i < nearby.size(); ++i)
            result.coefficient_gradients[i][d] +=
              weight * (nearby[i] - coefficients[i]);
          if (!outputs)
            continue;

          widen(nearby, data.n_modes, nearby_wide);
          outputs->evaluate(nearby_wide, values);
          for (Index i = 0; i < values.size(); ++i)
            result.gradients[i][d] += weight * (values[i] - result.outputs[i]);
        }
    return true;
  }

  template <int dim>
  Status
  QueryEngine<dim>::compute(const Parameter &mu)
  {
    const ReducedData  &data = online->data;
    const ParameterBox &box  = data.provenance.box;
    try
      {
        box.validate(mu);
      }
    catch (const InputError &error)
      {
        result.message = error.what();
        return Status::invalid;
      }
    if (!move_all(mu))
      return Status::inverted;

    online->lift.evaluate(
      mu, eim_positions, coefficients.tail(data.lift.size()));
    if (!online->problem.kernel->is_linear())
      {
        data.first_guess.evaluate(box, mu, guess);
        coefficients.head(data.n_modes) = guess;
      }
    const auto outcome = system.solver.solve(coefficients, data.norms);
    result.iterations  = outcome.iterations;
    std::copy(
      coefficients.begin(), coefficients.end(), result.coefficients.begin());

    widen(coefficients, data.n_modes, wide);

    bool is_finite = coefficients.allFinite();
    if (estimator)
      {
        estimator->assemble(coefficients, tested_residual, nullptr);
        result.estimate = tested_residual.head(data.n_estimator_modes()).norm();
        is_finite       = is_finite && std::isfinite(result.estimate);
      }
    if (outputs)
      {
        Eigen::Map<Column> values(result.outputs.data(),
                                  Index(result.outputs.size()));
        outputs->evaluate(wide, values);
        is_finite = is_finite && values.allFinite();
      }

    if (!outcome.converged || !is_finite)
      {
        result.message =
          concat("The reduced solve ",
                 is_finite && !online->problem.kernel->is_linear() ?
                   "did not converge" :
                   "met NaN or a singular matrix",
                 " at ",
                 box.describe(mu),
                 ".");
        return Status::not_converged;
      }
    if (error_equation)
      estimate_error();
    if (sensitivities && !compute_gradients(mu))
      return Status::inverted;
    if (box.contains(mu))
      return judge(mu);

    result.message = "The answer at " + box.describe(mu) +
                     " is an extrapolation, outside the training box.";
    return Status::outside_box;
  }

  template struct OnlineModel<1>;
  template struct OnlineModel<2>;
  template struct OnlineModel<3>;
  template class QueryEngine<1>;
  template class QueryEngine<2>;
  template class QueryEngine<3>;
} // namespace dtm::internal
