// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/settings/input_checks.h"

#include "base/text/text.h"
#include "driver/settings/shared_entries.h"

namespace dtm::internal
{
  namespace
  {
    /** What decides which entries a run reads. */
    struct RunKind
    {
      const Task &task;
      bool        reads_model;
      bool        trains;
      bool        is_linear;
    };

    /** Those of the @p changed entries that have no effect on such a run. */
    std::vector<std::string>
    idle_entries(const Settings                 &settings,
                 const std::vector<std::string> &changed,
                 const RunKind                  &run)
    {
      const Task &task       = run.task;
      const bool  is_greedy  = settings.number("Training/Tolerance") > 0;
      const bool  is_reduced = run.trains || run.reads_model;
      const bool  trains =
        run.trains || (task.has(Task::searches) && is_reduced);
      const bool is_sized =
        run.trains && !is_greedy && !task.has(Task::searches);
      const bool solves =
        task.model != Task::Model::read || task.has(Task::serves);
      const bool draws =
        task.report == Task::Report::always ||
        (task.report == Task::Report::after_greedy && is_greedy) ||
        (task.report == Task::Report::on_request &&
         settings.flag("Report/After full solves"));

      const auto is_by_accuracy = [&](const std::string &section) {
        return settings.number(section + "/Tolerance") == 0;
      };

      // The first beginning of a path that matches says whether it is read.
      std::vector<std::pair<std::string_view, bool>> rules{
        {"Model file", run.reads_model},
        {"Solver/Linear solver", solves},
        {"Solver/", solves && !run.is_linear},
        {"Training/Snapshots", is_sized},
        {"Training/Sampling", is_sized},
        {"Training/Modes", is_sized},
        {"Training/POD", is_sized && settings.count("Training/Modes") == 0},
        {"Training/Budget",
         (run.trains && is_greedy) || task.has(Task::searches)},
        {"Training/Snapshot directory", trains || task.has(Task::searches)},
        {"Training/Seed", trains || task.has(Task::samples)},
        {"Training/Test",
         trains && settings.text("Training/Projection") != "galerkin"},
        {"Training/", trains},
        {"Quadrature/Tolerance", is_sized},
        {"Quadrature/Accuracy",
         trains && (is_greedy || is_by_accuracy("Quadrature"))},
        {"Estimator/Accuracy", trains && is_by_accuracy("Estimator")},
        {"Outputs/Accuracy", trains && is_by_accuracy("Outputs")},
        {"Quadrature/", trains},
        {"Error bars/Calibrate", trains},
        {"Error bars/", trains && settings.flag("Error bars/Calibrate")},
        {"Estimator/", trains},
        {"Outputs/", trains},

        {"Queries/Largest", is_reduced},
        {"Queries/Path", is_reduced},
        {"Queries/Instruction", is_reduced},
        {"Queries/Parameter", !task.has(Task::searches)},
        {"Queries/Steps", settings.flag("Queries/Write fields")},
        {"Queries/", !task.has(Task::serves)},
        {"Report/Window", draws || task.has(Task::serves)},
        {"Report/", draws},
        {"Mesh/Shape",
         !settings.contains("Mesh/File") || settings.text("Mesh/File").empty()},
        {"Mesh/Subdivisions",
         !settings.contains("Mesh/File") ||
           settings.text("Mesh/File").empty()}};

      for (const Task &other : all_tasks())
        if (other.own_entries != nullptr)
          rules.emplace(rules.begin(), other.own_entries, &other == &task);

      std::vector<std::string> idle;
      for (const std::string &path : changed)
        {
          const auto rule =
            std::find_if(rules.begin(), rules.end(), [&](const auto &entry) {
              return path.rfind(entry.first, 0) == 0;
            });
          if (rule != rules.end() && !rule->second)
            idle.push_back(path);
        }
      return idle;
    }

    template <int dim>
    void
    warn_of_input(Case<dim> &current)
    {
      // Making the problem reads the mesh, which may warn.
      const bool is_linear = current.problem().kernel->is_linear();
      for (const std::string &warning : current.input_warnings())
        current.log.warn(warning);
      // One set of entries then serves all tasks.
      if (current.command_line.is_embedded)
        return;
      const Task &task = current.task();
      const bool  is_full =
        task.model == Task::Model::none ||
        (task.has(Task::searches) &&
         current.settings.text("Optimization/Model") == "full");
      const RunKind run{task,
                        !is_full && current.reads_model(),
                        !is_full &&
                          (!current.reads_model() || current.extends_model()),
                        is_linear};
      if (const auto idle =
            idle_entries(current.settings, current.changed, run);
          !idle.empty())
        current.log.warn(join(idle),
                         idle.size() > 1 ? " have" : " has",
                         " no effect on the task ",
                         task.name,
                         " here.");
    }

  } // namespace

  template <int dim>
  void
  check_input(Case<dim> &current)
  {
    const Task &task = current.task();
    require(!task.has(Task::is_timed) || current.ranks.size() == 1,
            "The ",
            task.name,
            " times one thread. Run it without mpirun.");
    require(!task.has(Task::serves) || current.ranks.size() == 1,
            "The task ",
            task.name,
            " takes one process. Run it without mpirun.");

    require(
      !current.command_line.has("mu") ||
        current.settings.text("Queries/Parameters").find_first_not_of("; ") !=
          std::string::npos,
      "--mu has no values. See --help.");
    const auto window = current.settings.numbers("Report/Window");
    require(window.empty() || (window.size() == 4 && window[0] < window[1] &&
                               window[2] < window[3]),
            "Report/Window must be empty, or x from, x to, y from, y to.");
    const auto profile = current.settings.numbers("Report/Profile");
    require(profile.empty() || profile.size() == 4,
            "Report/Profile must be empty, or the x and y of its two ends.");
    const InstructionSet chosen =
      query_options(current.settings).instruction_set;
    require(chosen <= best_instruction_set(),
            "This processor lacks ",
            to_string(chosen),
            ". Set Queries/Instruction set to automatic.");
    warn_of_input(current);
  }

  template void
  check_input(Case<1> &);
  template void
  check_input(Case<2> &);
  template void
  check_input(Case<3> &);
} // namespace dtm::internal
