// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/checks/option_checks.h"
#include "offline/design/design_search.h"
#include "offline/design/local_model.h"
#include "offline/design/search_solves.h"
#include "offline/training.h"

namespace dtm
{
  namespace internal
  {
    namespace
    {
      template <int dim>
      bool
      is_valid_shape(FullModel<dim> &full, const Parameter &mu)
      {
        try
          {
            full.mapping(mu);
            return true;
          }
        catch (const InvertedCellError &)
          {
            return false;
          }
      }

      void
      record_full_solve(const DesignProblem &design,
                        std::vector<double>  outputs,
                        Optimum             &optimum)
      {
        const Column values    = design.quantities(outputs, optimum.mu);
        optimum.objective_full = values[0];
        optimum.constraints_full.assign(values.begin() + 1, values.end());
        optimum.outputs_full = std::move(outputs);
      }

      template <int dim>
      DesignProblem::Outcome
      search_reduced(DesignSearch            &design,
                     FullModel<dim>          &full,
                     const ReducedModel<dim> &model,
                     unsigned int            &n_queries)
      {
        QueryOptions options;
        options.with_estimate = options.with_history = false;
        typename ReducedModel<dim>::Workspace values(model, options);
        options.with_gradients = true;
        typename ReducedModel<dim>::Workspace gradients(model, options);

        const auto search = [&](const bool checks_all_cells) {
          return design.search(
            [&](const Parameter &mu, const bool with_gradients) {
              ++n_queries;
              QueryResult result =
                (with_gradients ? gradients : values).solve(mu);
              if (checks_all_cells && result.has_solution() &&
                  !is_valid_shape(full, mu))
                result.status = Status::inverted;
              return result;
            });
        };
        // Looking at the whole mesh is slow, and seldom needed.
        const auto outcome = search(false);
        return is_valid_shape(full, outcome.mu) ? outcome : search(true);
      }

      /**
       * The next model, whose basis holds the solution at @p mu ten times
       * better than @p old_size modes do. Its quadrature follows, from @p
       * accuracy on.
       */
      template <int dim>
      ReducedModel<dim>
      enriched(Reductor<dim>   &reductor,
               const Parameter &mu,
               const ModelInfo &old,
               Accuracy        &accuracy)
      {
        constexpr double gain_of_basis = 0.1, gain_of_quadrature = 0.3;

        reductor.extend({mu});
        const Basis<dim>  &basis    = reductor.basis();
        const unsigned int old_size = std::min(old.modes, basis.rank());
        const double       wanted =
          gain_of_basis * basis.projection_error(mu, old_size);
        accuracy.n_modes = std::min(old_size + 1, basis.rank());
        while (accuracy.n_modes < basis.rank() &&
               basis.projection_error(mu, accuracy.n_modes) > wanted)
          ++accuracy.n_modes;

        double &floor = accuracy.effort.error_floor;
        floor         = gain_of_quadrature *
                std::max(floor,
                         gain_of_quadrature *
                           basis.projection_errors(old_size).mean());
        Reduction reduction = reductor.reduce(accuracy);

        // A snapshot at the optimum does not mend a tolerance missed elsewhere.
        GreedyRecord &record = reduction.data.provenance.greedy = old.greedy;
        if (record.tolerance > 0)
          record.error =
            std::max(record.error, worst_of(reduction.measurements).worst);
        if (record.error > record.tolerance && !record.has_failed())
          record.stop = "stalled";
        if (record.has_failed())
          reduction.warnings.push_back(
            concat("The tolerance ",
                   record.tolerance,
                   " was not reached on the whole box: the error is up to ",
                   std::setprecision(2),
                   record.error,
                   ". Extend the model to reach it."));
        return reductor.seal(std::move(reduction));
      }

      template <int dim>
      DesignProblem
      design_for(FullModel<dim> &full, const OptimizationOptions &options)
      {
        DesignProblem design(full.problem().parameters,
                             full.output_names().size(),
                             options,
                             full.discretization().scales.round_off);
        design.has_kinks =
          full.output_names().size() > n_summed_outputs(full.problem());
        return design;
      }

      template <int dim>
      Log
      log_for(FullModel<dim> &full, const TrainingOptions &training)
      {
        return {full.discretization().space.communicator().rank() == 0 ?
                  training.log :
                  nullptr};
      }

      void
      conclude(const DesignProblem::Outcome &outcome, const Log &log)
      {
        require(outcome.infeasibility.empty(), outcome.infeasibility);
        if (outcome.met_invalid)
          log.info(
            "Warning: the search met shapes that are inverted or have no "
            "solution, and can stall at their edge. Narrow the bounds.");
      }

      /** If there is room for a @p model, the search uses derivatives, and
       * leaves one there. */
      template <int dim>
      Optimum
      search_in_full(FullModel<dim>                   &full,
                     const DesignProblem              &design,
                     const TrainingOptions            &training,
                     std::optional<ReducedModel<dim>> *model)
      {
        const unsigned int solves_before = full.n_solves();
        const Log          log           = log_for(full, training);
        SearchSolves<dim>  solves(full, training, model != nullptr);
        CostlyModel        costly = solves.model(design);
        if (model != nullptr && *model)
          if (const Parameter mu = (*model)->info().snapshot_parameters.front();
              design.bounds.contains(mu))
            if (const QueryResult result = costly.solve(mu, false);
                result.has_solution())
              costly.known[mu] = result.outputs;
        const StationaryPoint found =
          search_by_trust_regions(design, costly, log);
        if (found.is_reached && !found.outcome.infeasibility.empty())
          solves.finish();
        if (found.is_reached)
          conclude(found.outcome, log);

        Optimum optimum;
        optimum.mu = found.outcome.mu;
        record_full_solve(
          design, costly.solve(optimum.mu, false).outputs, optimum);
        optimum.objective =
          model != nullptr ? found.expected : optimum.objective_full;
        optimum.is_confirmed   = found.is_reached;
        optimum.reduced_solves = found.n_estimates;
        optimum.steps          = found.n_steps;
        if (model != nullptr)
          {
            const auto go_without = [&](const std::exception &error) {
              log.info("Warning: the optimum stands, but no model could be "
                       "trained around it. ",
                       error.what());
            };
            model->reset();
            try
              {
                if (found.is_reached)
                  *model = train_around(full,
                                        design.bounds,
                                        optimum.mu,
                                        solves.solution(optimum.mu),
                                        training);
              }
            catch (const ComputationError &error)
              {
                go_without(error);
              }
            catch (const InputError &error)
              {
                go_without(error);
              }
          }
        optimum.full_solves = full.n_solves() - solves_before;
        if (found.is_reached)
          solves.finish();
        return optimum;
      }
    } // namespace
  }   // namespace internal

  template <int dim>
  Optimum
  optimize(FullModel<dim>                   &full,
           std::optional<ReducedModel<dim>> &model,
           const OptimizationOptions        &options,
           const TrainingOptions            &training_options)
  {
    using namespace internal;
    const DesignProblem design = design_for(full, options);
    if (model)
      model->check_mesh(full);
    if ((!model || model->info().is_local) && !full.additional_data().solver &&
        !is_eigenproblem(full.problem()) && !is_in_time(full.problem()))
      return search_in_full(full, design, validated(training_options), &model);

    const unsigned int           solves_before = full.n_solves();
    const Log                    log = log_for(full, training_options);
    DesignSearch                 search(design);
    std::optional<Reductor<dim>> reductor;
    Accuracy accuracy{0, 0, training_options.quadrature, {options.agreement}};
    if (!model || model->info().is_local)
      model = train_model(reductor.emplace(full, training_options));

    for (Optimum optimum;; ++optimum.enrichments)
      {
        const auto outcome =
          search_reduced(search, full, *model, optimum.reduced_solves);
        optimum.mu = outcome.mu;
        const Column reduced =
          design.quantities(model->solve(optimum.mu).outputs, optimum.mu);
        optimum.objective = reduced[0];

        if (reductor && reductor->solve({optimum.mu}, "Check").empty())
          throw ComputationError("The optimum cannot be checked. " +
                                 reductor->log.warnings.back());
        const Column solution =
          reductor ? reductor->basis().solution(optimum.mu) :
                     full.discretization().space.view(full.solve(optimum.mu));
        if (reductor)
          {
            const Column &outputs = reductor->truth().outputs(optimum.mu);
            record_full_solve(
              design, {outputs.begin(), outputs.end()}, optimum);
          }
        else
          record_full_solve(
            design, full.outputs(optimum.mu, as_vector(solution)), optimum);
        log.info("Optimum: ",
                 std::setprecision(8),
                 optimum.objective,
                 " at ",
                 design.bounds.describe(optimum.mu),
                 ". The full solve gives ",
                 optimum.objective_full,
                 ".");

        optimum.is_confirmed = search.agree(
          reduced, design.quantities(optimum.outputs_full, optimum.mu));
        optimum.full_solves = full.n_solves() - solves_before;
        if (optimum.is_confirmed ||
            optimum.enrichments == options.max_enrichments)
          {
            conclude(outcome, log);
            return optimum;
          }

        if (!reductor)
          {
            TrainingOptions same = training_options;
            same.parameters      = model->info().snapshot_parameters;
            same.tolerance       = 0;
            reductor.emplace(full, same, model->info().modes)
              .keep(optimum.mu, solution);
          }
        model = enriched(*reductor, optimum.mu, model->info(), accuracy);
      }
  }

  template <int dim>
  Optimum
  optimize_full_order(FullModel<dim> &full, const OptimizationOptions &options)
  {
    TrainingOptions silent;
    silent.log             = nullptr;
    silent.max_full_solves = std::numeric_limits<unsigned int>::max();
    return optimize_full_order(full, options, silent);
  }

  template <int dim>
  Optimum
  optimize_full_order(FullModel<dim>            &full,
                      const OptimizationOptions &options,
                      const TrainingOptions     &training)
  {
    return internal::search_in_full<dim>(
      full, internal::design_for(full, options), training, nullptr);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Optimum optimize(FullModel<dim> &,                                  \
                            std::optional<ReducedModel<dim>> &,                \
                            const OptimizationOptions &,                       \
                            const TrainingOptions &);                          \
  template Optimum optimize_full_order(                                        \
    FullModel<dim> &, const OptimizationOptions &, const TrainingOptions &);   \
  template Optimum optimize_full_order(FullModel<dim> &,                       \
                                       const OptimizationOptions &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm
