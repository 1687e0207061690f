// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/study.h"

#include "offline/training.h"

#include <numeric>

namespace dtm::internal
{
  namespace
  {
    /** The figures that do not depend on the quadrature rule. */
    template <int dim>
    void
    measure_basis(Reductor<dim>                &reductor,
                  ModelBuilder<dim>            &builder,
                  const std::vector<Parameter> &tests,
                  StudyRow                     &row)
    {
      const Basis<dim> &basis = reductor.basis();
      Matrix            errors(tests.size(), 3);
      for (Index k = 0; k < errors.rows(); ++k)
        {
          const Parameter &mu = tests[k];
          const double     with_all_cells =
            builder.measure_with_all_cells(reductor.truth(), mu, false).field;
          errors.row(k) << basis.projection_error(mu, row.modes),
            basis.mode_snapshots || basis.runs ?
              StudyRow::missing :
              basis.field_errors(mu, basis.guess(builder.first_guess, mu))
                .maxCoeff(),
            std::isfinite(with_all_cells) ? with_all_cells : StudyRow::missing;
        }
      row.error_projection      = errors.col(0).mean();
      row.error_regression      = errors.col(1).mean();
      row.error_full_quadrature = errors.col(2).mean();
    }

    template <int dim>
    void
    measure_model(Reductor<dim>                &reductor,
                  FullQuadrature<dim>          &all_cells,
                  const ReducedData            &data,
                  const std::vector<Parameter> &tests,
                  StudyRow                     &row)
    {
      row.sampled_cells   = data.solve_rule.n_weighted();
      row.output_cells    = data.output_rule.n_weighted();
      row.estimator_modes = data.n_estimator_modes();
      const CellSample &of_estimate =
        data.is_in_time() ? data.error_rule : data.estimator_rule;
      row.estimator_cells = of_estimate.n_weighted();

      const unsigned int per_cell =
        reductor.basis().problem().quadrature.size();
      row.sampled_points   = data.solve_rule.n_points(per_cell);
      row.estimator_points = of_estimate.n_points(per_cell);

      const Basis<dim>        &basis = reductor.basis();
      const SolutionNorm<dim> &norm  = basis.norm();
      QueryEngine              engine(
        std::make_shared<OnlineModel<dim>>(basis.problem(), data), {});
      StudyRow    found = row;
      FieldValues field_errors =
        FieldValues::Zero(basis.problem().fields.size());
      Column output_errors = Column::Zero(output_names(basis.problem()).size());
      for (const Parameter &mu : tests)
        {
          const QueryResult &result = engine.solve(mu);
          if (!result.has_solution())
            throw ComputationError(result.message);
          const Column coefficients = Eigen::Map<const Column>(
            result.coefficients.data(), Index(result.coefficients.size()));

          const Measurement measured = reductor.truth().measure(mu, result);
          FieldValues       errors =
            FieldValues::Constant(field_errors.size(), measured.field);
          if (basis.runs)
            errors = basis.runs->errors(
              mu,
              Eigen::Map<const Matrix>(result.history.coefficients.data(),
                                       coefficients.size(),
                                       Index(result.history.time.size())));
          else if (errors.size() > 1 && !basis.mode_snapshots)
            errors = basis.field_errors(mu, coefficients);
          field_errors += errors / double(tests.size());
          found.errors.push_back(errors.maxCoeff());
          found.estimates.push_back(result.estimate);
          found.error_bounds.push_back(result.error_bound);

          output_errors = output_errors.cwiseMax(
            measured.output_errors.cwiseAbs().cwiseQuotient(
              reductor.truth().sizes_at(mu)));

          if (basis.mode_snapshots || basis.runs)
            {
              // Its estimate is of the error itself.
              found.dual_norms.push_back(errors.maxCoeff());
              continue;
            }
          all_cells.move(mu);
          const Column residual =
            all_cells.sum(all_cells.local_residuals(coefficients));
          found.dual_norms.push_back(
            norm.inner_product().norms(norm.riesz(norm.balanced(residual)))[0]);
        }

      found.error =
        std::accumulate(found.errors.begin(), found.errors.end(), 0.) /
        double(tests.size());
      found.field_errors.assign(field_errors.begin(), field_errors.end());
      found.output_errors.assign(output_errors.begin(), output_errors.end());
      row = found;
    }

    /** One row for each of the @p rules. The first is the default. */
    template <int dim>
    void
    add_rows(Reductor<dim>                   &reductor,
             const Fit                       &fit,
             const std::vector<StoppingRule> &rules,
             Study<dim>                      &study)
    {
      const ReducedData &saved = study.model.online_model().data;
      const auto        &tests = study.test_parameters;
      StudyRow           shared;
      shared.modes = fit.n_modes;
      for (const auto &rule : rules)
        {
          StudyRow row = shared;
          try
            {
              ModelBuilder<dim> &builder = reductor.builder_for(fit);
              if (std::isnan(shared.error_projection))
                measure_basis(reductor, builder, tests, shared);
              row = shared;

              if (&rule == &rules.front() && fit.n_modes == saved.n_modes &&
                  saved.provenance.n_snapshots ==
                    reductor.basis().parameters().size())
                measure_model(reductor, builder.all_cells, saved, tests, row);
              else
                {
                  Reduction reduction =
                    reductor.reduce(fit, {fit.n_modes, 0, rule});
                  for (const std::string &warning : reduction.warnings)
                    reductor.log.warn(warning);
                  measure_model(
                    reductor, builder.all_cells, reduction.data, tests, row);
                }
            }
          catch (const ComputationError &error)
            {
              reductor.log.warn("The study has no error for ",
                                fit.n_modes,
                                " modes at tolerance ",
                                rule.tolerance,
                                ". ",
                                error.what());
            }
          row.tolerance  = rule.tolerance;
          row.is_default = &rule == &rules.front();
          study.rows.push_back(row);
        }
    }
  } // namespace

  template <int dim>
  Study<dim>
  study(FullModel<dim>        &full,
        const TrainingOptions &training_options,
        const StudyOptions    &options)
  {
    require(options.n_test_parameters > 0,
            "A study needs at least one test parameter.");
    for (const double tolerance : options.tolerances)
      require(tolerance > 0,
              "A study's tolerances must be positive, and ",
              tolerance,
              " is not.");
    std::set<unsigned int> requested(options.modes.begin(),
                                     options.modes.end());
    require(requested.count(0) == 0,
            "A study's basis sizes must be at least 1.");
    Reductor<dim> reductor(
      full, training_options, requested.empty() ? 0 : *requested.rbegin());
    Study<dim> result{train_model(reductor), {}, {}, {}};

    result.test_parameters = reductor.solve(
      reductor.basis().draw(Purpose::test, options.n_test_parameters),
      "Test solutions");
    if (result.test_parameters.empty())
      throw ComputationError("No test solution could be computed. " +
                             reductor.log.warnings.back());
    for (const Parameter &mu : result.test_parameters)
      {
        const Column &outputs = reductor.truth().outputs(mu);
        result.test_outputs.emplace_back(outputs.begin(), outputs.end());
      }

    const ModelInfo info   = result.model.info();
    const bool is_galerkin = result.model.field_basis(full).test.cols() == 0;
    std::set<unsigned int> sizes{info.modes};
    for (const unsigned int size : requested)
      sizes.insert(std::min(size, reductor.basis().rank()));

    std::vector<StoppingRule> rules{training_options.quadrature};
    for (const double tolerance : options.tolerances)
      if (tolerance != rules.front().tolerance)
        rules.push_back({0, tolerance});

    // One bar for the whole study, in place of those of each model.
    const Log log       = reductor.log;
    reductor.log.stream = nullptr;
    {
      // The largest first, whose test space serves all the others.
      Progress progress(log, "Study", sizes.size());
      for (auto size = sizes.rbegin(); size != sizes.rend();
           ++size, progress.advance())
        add_rows(reductor, {*size, is_galerkin}, rules, result);
    }
    std::stable_sort(
      result.rows.begin(), result.rows.end(), [](const auto &a, const auto &b) {
        return a.modes < b.modes;
      });
    for (std::size_t i = log.warnings.size(); i < reductor.log.warnings.size();
         ++i)
      log.info("Warning: ", reductor.log.warnings[i]);
    return result;
  }

  template Study<1>
  study(FullModel<1> &, const TrainingOptions &, const StudyOptions &);
  template Study<2>
  study(FullModel<2> &, const TrainingOptions &, const StudyOptions &);
  template Study<3>
  study(FullModel<3> &, const TrainingOptions &, const StudyOptions &);
} // namespace dtm::internal
