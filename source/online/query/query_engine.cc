// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/query/query_engine.h"

#include "base/box/unit_box.h"
#include "base/text/progress.h"

#include <iomanip>

namespace dtm::internal
{
  QueryEngine::QueryEngine(std::shared_ptr<const QueryModel> model_,
                           const QueryOptions               &options)
    : model(std::move(model_))
    , data(model->query_data())
    , inputs(model->make_inputs(options))
    , system(model->make_assembler(Part::solve, options))
    , estimator(options.with_estimate && data.spectrum.n_eigenvalues == 0 &&
                    !data.is_in_time() ?
                  model->make_assembler(Part::estimator, options) :
                  nullptr)
    , error_equation(estimator && data.has_error_equation() ?
                       std::make_unique<ErrorEquation>(
                         model->make_assembler(Part::error, options)) :
                       nullptr)
    , outputs(options.with_outputs ?
                std::make_unique<OutputSums>(
                  model->make_assembler(Part::output, options),
                  model->make_maxima()) :
                nullptr)
    , has_signs(options.with_estimate && data.has_error_equation())
    , has_gradients(options.with_gradients)
    , guess(data.n_modes)
    , coefficients(Column::Zero(system.assembler->sizes.n_functions))
    , tested_residual(estimator ? estimator->sizes.n_tests : 0)
    , wide(coefficients.size() + data.n_error_modes)
    , corrected(Column::Zero(wide.size()))
    , largest_error(options.largest_error)
  {
    require(largest_error > 0,
            "The largest error of a query is ",
            largest_error,
            ". Give a positive one.");
    result.coefficients.resize(coefficients.size());
    result.outputs.resize(model->n_outputs());
    result.output_bounds.resize(result.outputs.size());
    signs.output_changes.resize(outputs ? Index(result.outputs.size()) : 0);
    result.modes.assign(data.spectrum.n_eigenvalues, result.coefficients);
    if (!result.modes.empty())
      spectrum = std::make_unique<ReducedSpectrum>(
        data.spectrum,
        *system.assembler,
        model->make_assembler(Part::mass, options));
    if (data.is_in_time())
      {
        if (has_signs)
          wide_equations = model->make_assembler(Part::error, options);
        history = std::make_unique<HistoryQuery>(data.run,
                                                 data.norms,
                                                 *system.assembler,
                                                 wide_equations.get(),
                                                 outputs.get(),
                                                 wide.size(),
                                                 result.outputs.size());
        run_magnitudes.resize(result.outputs.size());
        if (options.with_history)
          history->prepare(result.history);
        // Differences of runs magnify what their steps leave unfinished.
        if (constexpr double for_differences = 1e-10; has_gradients)
          history->answer.last_step = for_differences;
      }
    if (has_gradients)
      {
        if (!spectrum && !history)
          sensitivities = std::make_unique<Sensitivities>(*system.assembler);
        const std::vector<double> row(data.provenance.box.size());
        result.gradients.assign(result.outputs.size(), row);
        result.coefficient_gradients.assign(coefficients.size(), row);
      }
  }

  const QueryResult &
  QueryEngine::solve(const Parameter &mu)
  {
    const Stopwatch stopwatch;
    const auto      forget = [&] {
      constexpr double nan = std::numeric_limits<double>::quiet_NaN();
      result.estimate = result.error_lower_bound = result.error_bound = nan;
      for (auto *numbers :
           {&result.coefficients, &result.outputs, &result.output_bounds})
        std::fill(numbers->begin(), numbers->end(), nan);
      for (auto *rows :
           {&result.gradients, &result.coefficient_gradients, &result.modes})
        for (auto &row : *rows)
          std::fill(row.begin(), row.end(), nan);
    };
    forget();
    result.message.clear();
    result.iterations = 0;
    result.status     = compute(mu);
    if (!result.has_solution())
      {
        forget();
        for (auto &row : result.history.outputs)
          std::fill(
            row.begin(), row.end(), std::numeric_limits<double>::quiet_NaN());
        std::fill(result.history.coefficients.begin(),
                  result.history.coefficients.end(),
                  std::numeric_limits<double>::quiet_NaN());
      }
    if (result.status != Status::ok && result.status != Status::invalid)
      result.message +=
        " The model was trained on " + data.provenance.box.describe() +
        (data.provenance.is_local ?
           ", around a search's optimum. Train one for the whole box." :
           ".");
    result.seconds = stopwatch.seconds();
    return result;
  }

  bool
  QueryEngine::is_valid(const std::optional<Inversion> &inversion,
                        const Part                      part,
                        const Parameter                &mu)
  {
    if (inversion)
      result.message = model->describe(*inversion, part, mu);
    return !inversion;
  }

  bool
  QueryEngine::move_all(const Shape &shape)
  {
    const auto move = [&](auto &assembler, const Part rule) {
      return is_valid(assembler.move(shape), rule, shape.mu);
    };
    return (shape.terms != nullptr ||
            is_valid(
              inputs->check_sentinels(shape.mu), Part::sentinels, shape.mu)) &&
           move(*system.assembler, Part::solve) &&
           (!estimator || move(*estimator, Part::estimator)) &&
           (!error_equation || move(*error_equation->assembler, Part::error)) &&
           (!spectrum || move(*spectrum->mass_assembler, Part::mass)) &&
           (!wide_equations || move(*wide_equations, Part::error)) &&
           (!outputs || move(*outputs, Part::output));
  }

  void
  QueryEngine::estimate_error()
  {

    const FieldNorms  norms     = data.norms.of(coefficients);
    const FieldValues sizes     = norms.sizes(data.norms.least_sizes);
    const bool        is_solved = error_equation->solve(
      wide, tested_residual.tail(error_equation->assembler->sizes.n_tests));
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

  Status
  QueryEngine::judge(const Parameter &mu)
  {
    const ErrorBars &bars  = data.error_bars;
    double           error = 0;
    if (has_signs)
      {
        error = worst_estimate();
        if (bars.is_calibrated())
          bars.set_bounds(signs, magnitudes(), result);
      }
    else if (estimator && bars.is_calibrated())
      bars.set_residual_bounds(coefficients, result);
    if (result.error_bound > error)
      error = result.error_bound;

    // After a missed tolerance, only the bounds say where it does hold.
    double              allowed = largest_error;
    const GreedyRecord &greedy  = data.provenance.greedy;
    if (has_signs && greedy.has_failed() && greedy.tolerance < allowed)
      {
        allowed = greedy.tolerance;
        for (Index i = 0; i < signs.output_changes.size(); ++i)
          error = std::max(error,
                           result.output_bounds[i] /
                             bars.output_size(i, magnitudes()[i]));
      }
    else if (has_signs && greedy.tolerance > 0 && error <= allowed)
      {
        // Training checks samples, so a query may find a place that it missed.
        // To be sure of that, the error must pass the tolerance by far.
        constexpr double margin = 2;
        allowed                 = greedy.tolerance;
        // A calibration that raises the estimate need not hold in such a place.
        error = bars.is_calibrated() ? std::min(result.error_lower_bound,
                                                bars.field_estimate(signs)) :
                                       signs.correction / margin;
        for (Index i = 0; i < signs.output_changes.size(); ++i)
          error = std::max(error,
                           std::abs(signs.output_changes[i]) / margin /
                             bars.output_size(i, magnitudes()[i]));
      }
    if (error <= allowed)
      return Status::ok;

    result.message =
      concat("The answer at ",
             data.provenance.box.describe(mu),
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

  Status
  QueryEngine::compute_gradients(const Parameter &mu, const bool by_terms)
  {

    if (sensitivities)
      sensitivities->linearize(coefficients);
    for (auto *rows : {&result.gradients, &result.coefficient_gradients})
      for (auto &row : *rows)
        if (rows == &result.gradients ? bool(outputs) : !spectrum)
          std::fill(row.begin(), row.end(), 0.);

    Column values(result.outputs.size()),
      nearby_wide = Column::Zero(wide.size());
    Column here =
      Eigen::Map<const Column>(result.outputs.data(), values.size());
    const Index n_eigenvalues = data.spectrum.n_eigenvalues;
    if (spectrum)
      here.tail(n_eigenvalues) = spectrum->nearby_outputs();
    constexpr double round_off_of_a_run = 1e-11;
    const double     round_off          = std::max({data.provenance.round_off,
                                       spectrum ? eigenvalue_round_off : 0,
                                       history ? round_off_of_a_run : 0});
    for (unsigned int d = 0; d < mu.size(); ++d)
      for (const auto &[value, weight] :
           Difference(data.provenance.box, mu, d, round_off).terms)
        {
          Parameter moved   = mu;
          moved[d]          = value;
          const Shape shape = by_terms ? inputs->compress(moved) : Shape(moved);
          if (!is_valid(system.assembler->move(shape), Part::solve, moved) ||
              (spectrum && !is_valid(spectrum->mass_assembler->move(shape),
                                     Part::mass,
                                     moved)) ||
              (outputs && !is_valid(outputs->move(shape), Part::output, moved)))
            return Status::inverted;
          if (history && !run(shape))
            return Status::not_converged;
          if (!spectrum)
            {
              Column nearby = history ?
                                Column(history->answer.states.rightCols(1)) :
                                coefficients;
              if (sensitivities)
                {
                  inputs->lift(shape, nearby);
                  sensitivities->follow(nearby);
                }
              for (Index i = 0; i < nearby.size(); ++i)
                result.coefficient_gradients[i][d] +=
                  weight * (nearby[i] - coefficients[i]);
              widen(nearby, data.n_modes, nearby_wide);
            }
          if (!outputs)
            continue;
          if (history)
            values = history->series.rightCols(1);
          else
            outputs->evaluate(nearby_wide, values);
          if (spectrum)
            values.tail(n_eigenvalues) = spectrum->nearby_outputs();
          for (Index i = 0; i < values.size(); ++i)
            result.gradients[i][d] += weight * (values[i] - here[i]);
        }
    return Status::ok;
  }

  bool
  QueryEngine::solve_equations(const Shape &shape)
  {
    const ParameterBox &box = data.provenance.box;
    const Parameter    &mu  = shape.mu;
    inputs->lift(shape, coefficients);
    if (!system.assembler->sizes.is_linear)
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
        // The error equation's tests come after the paper's.
        const Index n_further =
          error_equation ? error_equation->assembler->sizes.n_tests : 0;
        result.estimate =
          tested_residual.head(tested_residual.size() - n_further).norm();
        is_finite = is_finite && std::isfinite(result.estimate);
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
                 is_finite && !system.assembler->sizes.is_linear ?
                   "did not converge" :
                   "met NaN or a singular matrix",
                 " at ",
                 box.describe(mu),
                 ".");
        return false;
      }
    if (error_equation)
      estimate_error();
    return true;
  }

  bool
  QueryEngine::solve_spectrum(const Parameter &mu)
  {
    result.iterations = 1;
    if (!spectrum->solve())
      {
        result.message = "The reduced matrices have too few eigenvalues at " +
                         data.provenance.box.describe(mu) +
                         ". Train with more modes.";
        return false;
      }
    for (std::size_t i = 0; i < result.modes.size(); ++i)
      Eigen::Map<Column>(result.modes[i].data(), coefficients.size()) =
        spectrum->mode(Index(i));
    result.coefficients = result.modes.front();

    const Column found = spectrum->outputs();
    if (outputs)
      {
        Eigen::Map<Column> values(result.outputs.data(),
                                  Index(result.outputs.size()));
        outputs->evaluate(coefficients, values);
        values.tail(found.size()) = found;
      }
    if (!has_signs)
      return true;
    const Column changes = spectrum->changes();
    signs.round_off      = data.error_bars.output_noise.back();
    signs.correction     = result.estimate =
      changes.cwiseQuotient(found).lpNorm<Eigen::Infinity>();
    signs.output_changes.setZero();
    if (outputs)
      signs.output_changes.tail(found.size()) = changes;
    return true;
  }

  bool
  QueryEngine::run(const Shape &shape)
  {
    inputs->lift_in_time(shape, history->lifts);
    const auto failure = history->solve(shape.mu);
    if (failure)
      result.message = concat(
        "The reduced run blew up, met NaN or did not converge at the time ",
        *failure,
        ", at ",
        data.provenance.box.describe(shape.mu),
        ".");
    return !failure;
  }

  bool
  QueryEngine::solve_in_time(const Shape &shape)
  {
    if (!run(shape))
      return false;
    result.iterations = history->answer.n_jacobians();
    coefficients      = history->answer.states.rightCols(1);
    std::copy(
      coefficients.begin(), coefficients.end(), result.coefficients.begin());
    history->fill(result.history);
    if (const Index n = history->series.rows(); n > 0)
      {
        Eigen::Map<Column>(result.outputs.data(), n) =
          history->series.rightCols(1);
        OutputSeries::magnitudes(history->series,
                                 Eigen::Map<Column>(run_magnitudes.data(), n));
      }
    if (has_signs)
      {
        history->estimate(shape.mu, signs);
        result.estimate = signs.correction;
      }
    return true;
  }

  Status
  QueryEngine::compute(const Parameter &mu)
  {

    const ParameterBox &box = data.provenance.box;
    try
      {
        box.validate(mu);
      }
    catch (const InputError &error)
      {
        result.message = error.what();
        return Status::invalid;
      }
    // The terms are trained, and checked, inside the box alone.
    const bool  is_inside = box.contains(mu);
    const Shape shape     = is_inside ? inputs->compress(mu) : Shape(mu);
    if (!move_all(shape))
      return Status::inverted;

    if (!(spectrum ? solve_spectrum(mu) :
                     (history ? solve_in_time(shape) : solve_equations(shape))))
      return Status::not_converged;
    if (const Status status = has_gradients ?
                                compute_gradients(mu, shape.terms != nullptr) :
                                Status::ok;
        status != Status::ok)
      return status;
    const bool is_late = data.run.grid.end > data.run.trained_end;
    if (is_inside && !is_late)
      return judge(mu);

    result.message =
      "The answer at " + box.describe(mu) + " is an extrapolation, " +
      (is_inside ?
         concat("beyond the trained end time of ", data.run.trained_end, ".") :
         "outside the training box.");
    return Status::outside_box;
  }

} // namespace dtm::internal
