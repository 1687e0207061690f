// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/box/unit_box.h"
#include "model/assembly/mesh_assembler.h"
#include "offline/design/design_search.h"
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
      record_full_solve(const DesignSearch &design,
                        std::vector<double> outputs,
                        Optimum            &optimum)
      {
        const Column values    = design.quantities(outputs, optimum.mu);
        optimum.objective_full = values[0];
        optimum.constraints_full.assign(values.begin() + 1, values.end());
        optimum.outputs_full = std::move(outputs);
      }

      template <int dim>
      DesignSearch::Outcome
      search_reduced(DesignSearch            &design,
                     FullModel<dim>          &full,
                     const ReducedModel<dim> &model,
                     unsigned int            &n_queries)
      {
        QueryOptions options;
        options.with_estimate = false;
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
    DesignSearch       design(full.problem().parameters,
                        full.output_names().size(),
                        options,
                        full.discretization().scales.round_off);
    const unsigned int solves_before = full.n_solves();
    const Log log{full.discretization().space.communicator().rank() == 0 ?
                    training_options.log :
                    nullptr};

    std::optional<Reductor<dim>> reductor;
    Accuracy accuracy{0, 0, training_options.quadrature, {options.agreement}};
    if (!model)
      model = train_model(reductor.emplace(full, training_options));
    model->check_mesh(full);

    for (Optimum optimum;; ++optimum.enrichments)
      {
        const auto outcome =
          search_reduced(design, full, *model, optimum.reduced_solves);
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
        full.discretization().move(optimum.mu);
        record_full_solve(
          design, full.discretization().assembler().outputs(solution), optimum);
        log.info("Optimum: ",
                 std::setprecision(8),
                 optimum.objective,
                 " at ",
                 design.bounds.describe(optimum.mu),
                 ". The full solve gives ",
                 optimum.objective_full,
                 ".");

        optimum.is_confirmed = design.agree(
          reduced, design.quantities(optimum.outputs_full, optimum.mu));
        optimum.full_solves = full.n_solves() - solves_before;
        if (optimum.is_confirmed ||
            optimum.enrichments == options.max_enrichments)
          {
            require(outcome.infeasibility.empty(), outcome.infeasibility);
            if (outcome.met_invalid)
              log.info(
                "Warning: the search met shapes that are inverted or have no "
                "solution, and can stall at their edge. Narrow the bounds.");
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
    internal::DesignSearch                   design(full.problem().parameters,
                                  full.output_names().size(),
                                  options,
                                  full.discretization().scales.round_off);
    const unsigned int                       solves_before = full.n_solves();
    std::map<Parameter, std::vector<double>> known;
    const auto outputs_at = [&](const Parameter &mu) {
      if (known.count(mu) == 0)
        known.emplace(mu, full.outputs(mu, full.solve(mu)));
      return known.at(mu);
    };

    Optimum    optimum;
    const auto outcome = design.search([&](const Parameter &mu,
                                           const bool       with_gradients) {
      QueryResult result;
      try
        {
          result.outputs = outputs_at(mu);
          result.gradients.assign(result.outputs.size(), Parameter(mu.size()));
          for (unsigned int d = 0; d < mu.size() && with_gradients; ++d)
            for (const auto &[value, weight] :
                 internal::Difference(
                   design.bounds, mu, d, full.discretization().scales.round_off)
                   .terms)
              {
                Parameter moved    = mu;
                moved[d]           = value;
                const auto outputs = outputs_at(moved);
                for (std::size_t i = 0; i < outputs.size(); ++i)
                  result.gradients[i][d] +=
                    weight * (outputs[i] - result.outputs[i]);
              }
          result.status = Status::ok;
        }
      catch (const ComputationError &error)
        {
          result.message = error.what();
        }
      return result;
    });
    internal::require(outcome.infeasibility.empty(), outcome.infeasibility);
    optimum.mu = outcome.mu;
    internal::record_full_solve(design, outputs_at(optimum.mu), optimum);
    optimum.objective    = optimum.objective_full;
    optimum.is_confirmed = true;
    optimum.full_solves  = full.n_solves() - solves_before;
    return optimum;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Optimum optimize(FullModel<dim> &,                                  \
                            std::optional<ReducedModel<dim>> &,                \
                            const OptimizationOptions &,                       \
                            const TrainingOptions &);                          \
  template Optimum optimize_full_order(FullModel<dim> &,                       \
                                       const OptimizationOptions &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm
