// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/tasks/shared_steps.h"

#include "driver/settings/design_entries.h"
#include "driver/settings/input_checks.h"

namespace dtm::internal
{
  template <int dim>
  Summary
  begin_summary(Case<dim> &current)
  {
    check_input(current);
    Summary     summary;
    const auto &problem  = current.problem();
    summary.program      = current.application.name();
    summary.title        = current.application.title();
    summary.task         = current.task().name;
    summary.box          = problem.parameters;
    summary.output_names = output_names(problem);
    for (const Field &field : problem.fields)
      summary.field_names.push_back(field.name);
    const Request request   = current.request();
    summary.instruction_set = request.options.instruction_set;
    summary.probes          = request.probes;
    return summary;
  }

  template <int dim>
  void
  add_model(Case<dim>               &current,
            const ReducedModel<dim> &model,
            Summary                 &summary)
  {
    summary.model   = model.info();
    summary.box     = model.parameters();
    summary.n_cells = summary.model->cells;
    summary.n_dofs  = summary.model->dofs;
    if (!current.reads_model() || current.extends_model())
      summary.model->full_solves = current.full_model().n_solves();
  }

  void
  repeat_warnings(const ModelInfo &info, Log &log)
  {
    for (const auto &warning : info.warnings)
      log.warn("From its training: ", warning);
  }

  template <int dim>
  std::string
  find_optimum(Case<dim>                        &current,
               std::optional<ReducedModel<dim>> &model,
               Summary                          &summary)
  {
    const auto options =
      optimization_options(current.settings, summary.box, summary.output_names);
    const Stopwatch stopwatch;
    if (current.settings.text("Optimization/Model") == "full")
      model.reset();
    const Optimum &optimum = summary.optimum.emplace(
      current.settings.text("Optimization/Model") == "full" ?
        optimize_full_order(current.full_model(), options, current.training()) :
        optimize(current.full_model(), model, options, current.training()));
    summary.training_seconds = stopwatch.seconds();

    if (optimum.is_confirmed)
      return "";
    if (!model || model->info().is_local)
      return concat(
        "The search still gained after ",
        optimum.full_solves,
        " full solves. Raise Training/Budget, and run it again to go on.");
    return concat("The full solve still differs at the optimum after ",
                  optimum.enrichments,
                  " enrichments. Raise Optimization/Enrichments or Agreement, "
                  "or lower Outputs/Accuracy.");
  }

#define DTM_INSTANTIATE(dim)                                                     \
  template Summary begin_summary(Case<dim> &);                                   \
  template void    add_model(Case<dim> &, const ReducedModel<dim> &, Summary &); \
  template std::string find_optimum(                                             \
    Case<dim> &, std::optional<ReducedModel<dim>> &, Summary &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
