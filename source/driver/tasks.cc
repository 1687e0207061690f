// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/atomic_file.h>
#include <dtm/base/text.h>
#include <dtm/driver/design_entries.h>
#include <dtm/driver/input_checks.h>
#include <dtm/driver/leftovers.h>
#include <dtm/driver/process.h>
#include <dtm/driver/query_stream.h>
#include <dtm/driver/report.h>
#include <dtm/driver/results.h>
#include <dtm/driver/shared_entries.h>
#include <dtm/driver/summary.h>
#include <dtm/driver/tasks.h>
#include <dtm/model/discretization.h>
#include <dtm/offline/train.h>
#include <dtm/online/model_file.h>

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    ReducedModel<dim>
    load_model(Case<dim> &current)
    {
      auto model =
        ReducedModel<dim>::load(current.model_path(), current.problem(), false);
      if (wants_fields(current) || current.task() == "benchmark" ||
          current.task() == "optimize")
        model =
          ReducedModel<dim>::load(current.model_path(), current.full_model());
      for (const auto &warning : model.info().warnings)
        current.log.warn("From its training: ", warning);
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
    train_model(Case<dim> &current, Summary &summary)
    {
      auto                            &full = current.full_model();
      const Stopwatch                  stopwatch;
      std::optional<ReducedModel<dim>> model;
      if (current.task() == "study")
        {
          auto found =
            study(full, current.training(), study_options(current.settings));
          model                   = std::move(found.model);
          summary.study           = std::move(found.rows);
          summary.test_parameters = std::move(found.test_parameters);
          summary.test_outputs    = std::move(found.test_outputs);
        }
      else
        model = train(full, current.training());
      summary.training_seconds = stopwatch.seconds();

      return *model;
    }

    template <int dim>
    Summary
    empty_summary(const Case<dim> &current)
    {
      const auto &problem = current.problem();
      Summary     summary;
      summary.program      = current.application.name();
      summary.title        = current.application.title();
      summary.task         = current.task();
      summary.box          = problem.parameters;
      summary.output_names = output_names(problem);
      for (const Field &field : problem.fields)
        summary.field_names.push_back(field.name);
      summary.instruction_set = query_options(current.settings).instruction_set;
      for (const auto &point : current.probes())
        summary.probes.emplace_back(&point[0], &point[0] + dim);
      return summary;
    }

    template <int dim>
    int
    answer_and_write(Case<dim>               &current,
                     QueryStream             &queries,
                     Summary                 &summary,
                     const ReducedModel<dim> *model)
    {
      const std::string task        = current.task();
      const auto        result_file = current.output_path("summary.json");
      Results results(summary, current.ranks.rank() == 0 ? result_file : "");
      for (auto block = queries.next(); !block.empty(); block = queries.next())
        results.add(
          model != nullptr ?
            reduced_answers(current, *model, block, summary.n_answers) :
            full_answers(current, block, summary.n_answers));
      for (std::size_t k = 0;
           summary.sweep && k < summary.sweep->results.size();
           ++k)
        results.faults.add(k, summary.sweep->results[k]);
      current.ranks.on_root([&] {
        results.write();
        write_file(
          current.output_path("used-" + task + ".prm"),
          [&](std::ostream &out) { current.settings.print(out, false); });
        if (summary.sweep)
          write_file(current.output_path("sweep.csv"),
                     [&](std::ostream &out) { write_csv(summary, out); });
        print_tables(summary, std::cout);
        std::cout << "\nResults: " << result_file.string() << std::endl;
      });

      const bool has_solution = std::any_of(
        summary.answers.begin(),
        summary.answers.end(),
        [](const Answer &answer) { return answer.result.has_solution(); });
      if (task == "study" || task == "sweep" || task == "optimize" ||
          (task == "train" && summary.model->greedy.tolerance > 0) ||
          (task == "full" && has_solution &&
           current.settings.flag("Report/After full solves")))
        {
          write_report(current, summary, model);
          if (current.ranks.rank() == 0)
            std::cout << "Report: "
                      << current.output_path("report.html").string()
                      << std::endl;
        }
      if (current.ranks.rank() == 0)
        results.faults.print(std::cerr);
      return results.faults.exit_status;
    }

    template <int dim>
    int
    run_full(Case<dim> &current, QueryStream &queries, Summary &summary)
    {
      const auto &dof_handler =
        current.full_model().discretization().dof_handler;
      summary.n_cells = dof_handler.get_triangulation().n_global_active_cells();
      summary.n_dofs  = dof_handler.n_dofs();
      return answer_and_write<dim>(current, queries, summary, nullptr);
    }

    template <int dim>
    int
    run_reduced(Case<dim>               &current,
                const ReducedModel<dim> &model,
                QueryStream             &queries,
                Summary                 &summary)
    {
      summary.model   = model.info();
      summary.box     = model.parameters();
      summary.n_cells = summary.model->cells;
      summary.n_dofs  = summary.model->dofs;

      if (current.task() == "benchmark")
        summary.timings = benchmark(current.full_model(),
                                    model,
                                    summary.instruction_set,
                                    current.settings.count("Benchmark/Rounds"),
                                    current.output_path("model.h5.0.tmp"),
                                    current.log);
      if (current.task() == "sweep")
        summary.sweep = sweep(model, sweep_options(current.settings));
      if (!current.reads_model() || current.extends_model())
        summary.model->full_solves = current.full_model().n_solves();
      return answer_and_write(current, queries, summary, &model);
    }

    /** Saves the model at once, but lets it replace another only if all goes
     * well. */
    template <int dim>
    int
    run_and_save(Case<dim>               &current,
                 const ReducedModel<dim> &model,
                 QueryStream             &queries,
                 Summary                 &summary)
    {
      const auto path = current.output_path("model.h5");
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
          // An extension that fails may be worse than the model that it began
          // with.
          const GreedyRecord greedy = model.info().greedy;
          const bool         is_no_gain =
            greedy.has_failed() && current.extends_model() &&
            !(greedy.error <
              ModelFile(current.model_path()).provenance().greedy.error);
          const int  status = run_reduced(current, model, queries, summary);
          const auto restart =
            current.output_path("") / current.restart_folder();
          if (status == 0 && !is_no_gain)
            current.ranks.on_root([&] {
              std::filesystem::rename(waiting, path);
              // Greedy training keeps its snapshots, for the run that extends
              // it.
              if (current.settings.number("Training/Tolerance") == 0 &&
                  current.task() != "optimize")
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

    template <int dim>
    int
    run_optimization(Case<dim> &current, Summary &summary)
    {
      const auto options = optimization_options(
        current.settings, summary.box, summary.output_names);
      const Stopwatch                  stopwatch;
      std::optional<ReducedModel<dim>> model;
      if (current.settings.text("Optimization/Model") == "full")
        summary.optimum = optimize_full_order(current.full_model(), options);
      else
        {
          if (current.reads_model())
            model = load_model(current);
          summary.optimum =
            optimize(current.full_model(), model, options, current.training());
        }
      summary.training_seconds = stopwatch.seconds();

      QueryStream best(summary.optimum->mu);
      if (!model)
        return run_full(current, best, summary);
      const bool is_new =
        !current.reads_model() || summary.optimum->enrichments > 0;
      const int status = is_new ? run_and_save(current, *model, best, summary) :
                                  run_reduced(current, *model, best, summary);
      if (!summary.optimum->is_confirmed)
        throw ComputationError(
          concat("The full solve still differs at the optimum after ",
                 summary.optimum->enrichments,
                 " enrichments. Raise Optimization/Enrichments or Agreement, "
                 "or lower Outputs/Accuracy."));
      return status;
    }
  } // namespace

  template <int dim>
  int
  run_task(Case<dim> &current)
  {
    check_input(current);
    const std::string         task    = current.task();
    Summary                   summary = empty_summary(current);
    std::optional<FolderLock> lock;
    current.ranks.on_root([&] { lock.emplace(current.output_path("")); });
    QueryStream queries(current.settings, summary.box, current.log);
    if (task == "full")
      return run_full(current, queries, summary);
    if (task == "optimize")
      return run_optimization(current, summary);
    if (current.reads_model() && !current.extends_model())
      return run_reduced(current, load_model(current), queries, summary);

    queries.require_valid();
    const auto model = train_model(current, summary);
    // A benchmark's model is a by-product, and must not replace a trained one.
    return task == "benchmark" ? run_reduced(current, model, queries, summary) :
                                 run_and_save(current, model, queries, summary);
  }

  template int
  run_task(Case<1> &);
  template int
  run_task(Case<2> &);
  template int
  run_task(Case<3> &);
} // namespace dtm::internal
