// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/offline/train.h>

#include "driver/explorer/explorer.h"
#include "driver/settings/design_entries.h"
#include "driver/settings/shared_entries.h"
#include "driver/tasks/shared_steps.h"
#include "driver/tasks/task_run.h"

#include <iostream>

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    ReducedModel<dim>
    trained(TaskRun<dim> &run)
    {
      return run.train_by([&] {
        return train(run.current.full_model(), run.current.training());
      });
    }

    template <int dim>
    int
    run_study(TaskRun<dim> &run)
    {
      Case<dim> &current = run.current;
      return run.save_and_answer_with(run.train_by([&] {
        auto found                  = study(current.full_model(),
                           current.training(),
                           study_options(current.settings));
        run.summary.study           = std::move(found.rows);
        run.summary.test_parameters = std::move(found.test_parameters);
        run.summary.test_outputs    = std::move(found.test_outputs);
        return found.model;
      }));
    }

    template <int dim>
    int
    run_benchmark(TaskRun<dim> &run)
    {
      Case<dim> &current = run.current;
      const auto model =
        current.reads_model() ? run.load_model() : trained(run);
      run.summary.timings =
        benchmark(current.full_model(),
                  model,
                  run.summary.instruction_set,
                  current.settings.count("Benchmark/Rounds"),
                  current.output_path("model.h5.0.tmp"),
                  current.log);
      return run.answer_with(model);
    }

    template <int dim>
    int
    run_sweep(TaskRun<dim> &run)
    {
      const auto model  = run.load_model();
      run.summary.sweep = sweep(model, sweep_options(run.current.settings));
      return run.answer_with(model);
    }

    template <int dim>
    int
    run_optimization(TaskRun<dim> &run)
    {
      std::optional<ReducedModel<dim>> model;
      if (run.current.reads_model() &&
          run.current.settings.text("Optimization/Model") != "full")
        model = run.load_model();
      const std::string doubt = find_optimum(run.current, model, run.summary);

      run.queries.emplace(run.summary.optimum->mu);
      const bool is_new = model && !model->info().cost.seconds.empty();
      const int  status = !model ? run.answer_in_full() :
                                   (is_new ? run.save_and_answer_with(*model) :
                                             run.answer_with(*model));
      if (!doubt.empty())
        throw ComputationError(doubt);
      return status;
    }

    template <int dim>
    int
    run_explorer(TaskRun<dim> &run)
    {
      const auto model = run.load_model();
      add_model(run.current, model, run.summary);
      Explorer<dim> explorer(
        run.current, model, run.summary, run.queries->next().front().mu);
      serve_locally(explorer.site(),
                    run.current.settings.count("Explore/Port"),
                    [](const std::string &address) {
                      end_quietly_on_signals();
                      std::cout << "Open " << address
                                << " in a browser. Ctrl-C ends it."
                                << std::endl;
                    });
      return 0;
    }

    template <typename Generic>
    decltype(Task::function)
    in_each_dimension(const Generic &function)
    {
      return {function, function, function};
    }
  } // namespace

  const std::vector<Task> &
  all_tasks()
  {
    using Model  = Task::Model;
    using Report = Task::Report;
    static const std::vector<Task> table{
      {"full",
       "full-order solves",
       Model::none,
       Report::on_request,
       Task::plain,
       "Report/After",
       nullptr,
       in_each_dimension([](auto &run) { return run.answer_in_full(); })},
      {"train",
       "the offline stage; writes DIR/model.h5",
       Model::trained,
       Report::after_greedy,
       Task::plain,
       nullptr,
       nullptr,
       in_each_dimension(
         [](auto &run) { return run.save_and_answer_with(trained(run)); })},
      {"solve",
       "reduced solves from a model file",
       Model::read,
       Report::never,
       Task::plain,
       nullptr,
       nullptr,
       in_each_dimension(
         [](auto &run) { return run.answer_with(run.load_model()); })},
      {"study",
       "trains, measures errors, and writes DIR/report.html",
       Model::trained,
       Report::always,
       Task::plain,
       "Study/",
       nullptr,
       in_each_dimension([](auto &run) { return run_study(run); })},
      {"benchmark",
       "times the full and reduced paths side by side",
       Model::read_or_trained,
       Report::never,
       Task::is_timed,
       "Benchmark/",
       nullptr,
       in_each_dimension([](auto &run) { return run_benchmark(run); })},
      {"optimize",
       "finds the best parameter, and checks it with a full solve",
       Model::read_or_trained,
       Report::always,
       Task::searches,
       "Optimization/",
       nullptr,
       in_each_dimension([](auto &run) { return run_optimization(run); })},
      {"sweep",
       "samples a model's box; writes DIR/sweep.csv and statistics",
       Model::read,
       Report::always,
       Task::samples,
       "Sweep/",
       "sweep.csv",
       in_each_dimension([](auto &run) { return run_sweep(run); })},
      {"explore",
       "serves a page that shows a model live",
       Model::read,
       Report::never,
       Task::serves,
       "Explore/",
       nullptr,
       in_each_dimension([](auto &run) { return run_explorer(run); })}};
    return table;
  }

  const Task *
  find_task(const std::string &name)
  {
    for (const Task &task : all_tasks())
      if (name == task.name)
        return &task;
    return nullptr;
  }

  std::vector<std::string>
  task_names()
  {
    std::vector<std::string> names;
    for (const Task &task : all_tasks())
      names.emplace_back(task.name);
    return names;
  }
} // namespace dtm::internal
