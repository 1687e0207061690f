// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/application.h>
#include <dtm/offline/training_options.h>
#include <dtm/online/reduced_model.h>

#include "base/system/communicator.h"
#include "driver/answers/request.h"
#include "driver/settings/command_line.h"
#include "driver/tables/parameter_table.h"
#include "driver/tasks/task.h"

namespace dtm::internal
{

  /** One run's input, checked: its settings, problem, queries and mesh. */
  template <int dim>
  class Case
  {
  public:
    /** If the task reads a model, entries that the user omits come from there.
     */
    Case(const Application<dim> &application,
         const CommandLine      &command_line,
         const Communicator     &ranks = Communicator());

    /** Throws an InputError if none was given. */
    const Task &
    task() const;

    /** Whether the run takes the output directory for its own. */
    bool
    writes_results() const;

    /** To answer with it or, under a tolerance, to extend it. */
    bool
    reads_model() const;

    bool
    extends_model() const;

    std::filesystem::path
    model_path() const;

    /** Creates the directory if need be. */
    std::filesystem::path
    output_path(const std::string &file_name) const;

    /**
     * In an output directory: the snapshots of a run that has not finished.
     * Each problem and mesh has its own, so what another one left is no
     * obstacle.
     */
    std::filesystem::path
    restart_folder();

    /** Whether they stay when the run is done: for an extension, or a further
     * search. */
    bool
    keeps_restart_files() const
    {
      return settings.number("Training/Tolerance") > 0 ||
             task().has(Task::searches);
    }

    const Problem<dim> &
    problem() const;

    /** Builds the mesh on the first call. */
    FullModel<dim> &
    full_model();

    /** The entries that the user has set to something other than the default.
     */
    std::vector<std::string> changed;

    /** That of the section `Queries`. */
    Request
    request() const;

    /** What reading the input has found so far. */
    const std::vector<std::string> &
    input_warnings() const
    {
      return settings.warnings;
    }

    /** With the entries that the model file is to remember. */
    TrainingOptions
    training();

    const Application<dim> &application;
    const CommandLine      &command_line;
    Settings                settings;
    /** All run the task, and rank 0 writes and prints. */
    const Communicator ranks;
    Log                log{ranks.rank() == 0 ? &std::clog : nullptr};

  private:
    /** Also removes an earlier run's results, before this one can be refused.
     */
    void
    apply_command_line();

    /** Returns the model's own values. */
    std::map<std::string, std::string>
    restore_from_model();

    /** The entries that describe the problem and its mesh. */
    std::vector<std::string> remembered;

    struct Level
    {
      std::unique_ptr<dealii::Triangulation<dim>> triangulation;
      dealii::DoFHandler<dim>                     dof_handler;
      std::unique_ptr<FullModel<dim>>             model;
    };

    /** By the number of refinements; -1 is the application's coarse mesh. */
    std::shared_ptr<FullModel<dim>>
    make_model(int refinements, const Communicator &communicator);

    /** A serial model, from which a cold nonlinear solve on this level starts.
     */
    std::function<FullModel<dim> &()>
    coarser_than(int refinements, double n_cells, bool is_spread);

    std::shared_ptr<FullModel<dim>>                finest;
    std::map<int, std::shared_ptr<FullModel<dim>>> coarse_models;
    std::optional<dealii::Triangulation<dim>>      coarse_mesh;
    mutable std::optional<Problem<dim>>            cached_problem;
  };
} // namespace dtm::internal
