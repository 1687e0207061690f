// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/tasks/task_run.h"

#include "base/system/atomic_file.h"
#include "driver/report/report.h"
#include "driver/results/results.h"
#include "driver/tasks/leftovers.h"
#include "driver/tasks/shared_steps.h"
#include "model/space/discretization.h"
#include "online/model_file/model_file.h"

#include <iostream>

namespace dtm::internal
{
  namespace
  {
    bool
    holds_whole_box(const std::filesystem::path &model_file)
    {
      try
        {
          return !ModelFile(model_file).provenance().is_local;
        }
      catch (const InputError &)
        {
          return false;
        }
    }
  } // namespace

  template <int dim>
  TaskRun<dim>::TaskRun(Case<dim> &current)
    : current(current)
    , summary(begin_summary(current))
  {
    if (current.writes_results())
      current.ranks.on_root([&] { lock.emplace(current.output_path("")); });
    queries.emplace(current.settings,
                    summary.box,
                    grid_of(current.problem()).n_steps,
                    current.log);
  }

  template <int dim>
  int
  TaskRun<dim>::run()
  {
    return std::get<dim - 1>(current.task().function)(*this);
  }

  template <int dim>
  ReducedModel<dim>
  TaskRun<dim>::load_model()
  {
    auto model =
      ReducedModel<dim>::load(current.model_path(), current.problem(), false);
    if (current.request().needs_mesh() || current.task().has(Task::serves) ||
        current.task().model == Task::Model::read_or_trained)
      model =
        ReducedModel<dim>::load(current.model_path(), current.full_model());
    repeat_warnings(model.info(), current.log);
    const unsigned int n_modes = model.info().modes;
    require(!current.command_line.has("modes") ||
              current.settings.count("Training/Modes") == n_modes,
            "The model has ",
            n_modes,
            " modes, and its quadrature holds for that size only. Leave out "
            "--modes, or train again.");
    return model;
  }

  template <int dim>
  ReducedModel<dim>
  TaskRun<dim>::train_by(const std::function<ReducedModel<dim>()> &train)
  {
    queries->require_valid();
    current.full_model();
    const Stopwatch   stopwatch;
    ReducedModel<dim> model  = train();
    summary.training_seconds = stopwatch.seconds();
    return model;
  }

  template <int dim>
  bool
  TaskRun<dim>::wants_report() const
  {
    const auto has_solution = [](const Answer &answer) {
      return answer.result.has_solution();
    };
    switch (current.task().report)
      {
        case Task::Report::always:
          return true;
        case Task::Report::after_greedy:
          return summary.model->greedy.tolerance > 0;
        case Task::Report::on_request:
          return current.settings.flag("Report/After full solves") &&
                 std::any_of(summary.answers.begin(),
                             summary.answers.end(),
                             has_solution);
        default:
          return false;
      }
  }

  template <int dim>
  int
  TaskRun<dim>::answer(const ReducedModel<dim> *model)
  {
    const auto result_file = current.output_path("summary.json");
    Results    results(summary, current.ranks.rank() == 0 ? result_file : "");
    const Request    request = current.request();
    RunFindings<dim> findings(current, summary, model);
    for (auto block = queries->next(); !block.empty(); block = queries->next())
      {
        auto answers =
          model != nullptr ?
            reduced_answers(
              current, *model, request, block, summary.n_answers) :
            full_answers(current, request, block, summary.n_answers);
        findings.add(answers);
        results.add(std::move(answers));
      }
    for (std::size_t k = 0; summary.sweep && k < summary.sweep->results.size();
         ++k)
      results.faults.add(k, summary.sweep->results[k]);
    current.ranks.on_root([&] {
      results.write();
      write_file(
        current.output_path(concat("used-", current.task().name, ".prm")),
        [&](std::ostream &out) { current.settings.print(out, false); });
      if (summary.sweep)
        write_file(current.output_path("sweep.csv"),
                   [&](std::ostream &out) { write_csv(summary, out); });
      print_tables(summary, std::cout);
      std::cout << "\nResults: " << result_file.string() << std::endl;
    });

    findings.conclude(wants_report());
    if (wants_report())
      {
        write_report(current, summary, model, findings);
        if (current.ranks.rank() == 0)
          std::cout << "Report: " << current.output_path("report.html").string()
                    << std::endl;
      }
    if (current.ranks.rank() == 0)
      results.faults.print(std::cerr);
    return results.faults.exit_status;
  }

  template <int dim>
  int
  TaskRun<dim>::answer_in_full()
  {
    const auto &dof_handler = current.full_model().discretization().dof_handler;
    summary.n_cells = dof_handler.get_triangulation().n_global_active_cells();
    summary.n_dofs  = dof_handler.n_dofs();
    return answer(nullptr);
  }

  template <int dim>
  int
  TaskRun<dim>::answer_with(const ReducedModel<dim> &model)
  {
    add_model(current, model, summary);
    return answer(&model);
  }

  template <int dim>
  int
  TaskRun<dim>::save_and_answer_with(const ReducedModel<dim> &model)
  {
    auto path = current.output_path("model.h5");
    if (model.info().is_local &&
        current.ranks.sum(holds_whole_box(path) ? 1 : 0) > 0)
      {
        current.log.info("The model of the whole box stays in ",
                         path,
                         ". That of this search is local-model.h5 beside it.");
        path = current.output_path("local-model.h5");
      }
    const auto waiting =
      current.ranks.sum(std::filesystem::exists(path) ? 1 : 0) > 0 ?
        current.output_path("new-model.h5") :
        path;
    model.save(waiting);
    const auto tell = [&] {
      if (waiting != path)
        current.log.info("The run failed, so ",
                         path,
                         " is unchanged. The new model is ",
                         waiting,
                         ".");
    };
    try
      {
        // An extension that fails may be worse than its start.
        const GreedyRecord greedy = model.info().greedy;
        const bool         is_no_gain =
          greedy.has_failed() && current.extends_model() &&
          !(greedy.error <
            ModelFile(current.model_path()).provenance().greedy.error);
        const int  status  = answer_with(model);
        const auto restart = current.output_path("") / current.restart_folder();
        if (status == 0 && !is_no_gain)
          current.ranks.on_root([&] {
            std::filesystem::rename(waiting, path);
            if (!current.keeps_restart_files())
              remove_restart_files(restart);
          });
        else
          tell();
        return std::max(status, greedy.has_failed() ? 1 : 0);
      }
    catch (...)
      {
        tell();
        throw;
      }
  }

  template class TaskRun<1>;
  template class TaskRun<2>;
  template class TaskRun<3>;
} // namespace dtm::internal
