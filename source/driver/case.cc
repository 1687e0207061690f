// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/case.h"

#include <dtm/base/compatibility.h>

#include "base/text/text.h"
#include "driver/meshes/spread_mesh.h"
#include "driver/process.h"
#include "driver/settings/shared_entries.h"
#include "driver/tasks/leftovers.h"
#include "model/space/discretization.h"
#include "offline/snapshots/snapshot_store.h"
#include "online/model_file/model_file.h"

#include <deal.II/dofs/dof_tools.h>

#include <unistd.h>

namespace dtm::internal
{
  namespace
  {
    /** Training has checked its own step, and no query does. */
    void
    warn_of_longer_steps(const std::map<std::string, std::string> &stored,
                         const Settings                           &settings)
    {
      if (stored.count("Time/End") == 0 || stored.count("Time/Steps") == 0 ||
          !settings.contains("Time/End"))
        return;
      const double trained = parse_number(stored.at("Time/End")).value_or(0) /
                             parse_number(stored.at("Time/Steps")).value_or(1),
                   step =
                     settings.number("Time/End") / settings.count("Time/Steps");
      if (trained > 0 && step > 1.5 * trained)
        settings.warn(
          concat("The time step of ",
                 step,
                 " may be too long to follow the solution: training took ",
                 trained,
                 ". The bounds leave out the error of the step, so compare "
                 "with more Time/Steps."));
    }

    /** The factors of a large three-dimensional problem outgrow its matrix. */
    template <int dim>
    bool
    suits_krylov_solver(const Problem<dim> &problem, const double n_dofs)
    {
      const auto &element = *problem.element;
      if (is_eigenproblem(problem) || has_interior_faces(*problem.kernel) ||
          !element.has_support_points())
        return false;
      if (problem.fields.size() > 1)
        return dim == 3 && !problem.kernel->is_symmetric() &&
               NodalElement::of(element) && n_dofs > 30000;
      return problem.kernel->is_symmetric() &&
             n_dofs > (dim == 3 ? 25000 * std::pow(element.n_components(), 2) :
                                  1000000);
    }
  } // namespace

  template <int dim>
  Case<dim>::Case(const Application<dim> &application,
                  const CommandLine      &command_line,
                  const Communicator     &ranks)
    : application(application)
    , command_line(command_line)
    , ranks(ranks)
    , remembered{"Mesh/Refinements"}
  {
    declare_shared_entries(settings);
    const auto shared = settings.entries();
    application.declare(settings);
    for (const auto &entry : settings.entries())
      if (shared.count(entry.first) == 0)
        remembered.push_back(entry.first);

    auto defaults = settings.entries();
    apply_command_line();
    const auto given = settings.entries();
    application.adapt_defaults(settings);
    if (settings.entries() != given)
      {
        for (const auto &[path, value] : settings.entries())
          if (value != given.at(path))
            defaults[path] = value;
        command_line.read_file(settings);
        command_line.apply_options(settings);
      }
    // A caller may change its folder.
    for (const std::string &path : settings.file_entries())
      if (command_line.is_embedded && !settings.text(path).empty())
        settings.set(path, std::filesystem::absolute(settings.text(path)));
    for (const auto &[path, value] : settings.entries())
      if (value != defaults.at(path))
        changed.push_back(path);
    const std::string refinements = concat(settings.count("Mesh/Refinements") +
                                           command_line.more_refinements);
    const auto        stored = !command_line.wants_parameters && reads_model() ?
                                 restore_from_model() :
                                 std::map<std::string, std::string>();
    if (command_line.has("refine"))
      settings.set("Mesh/Refinements", refinements);
    for (const auto &[path, value] : stored)
      if (settings.contains(path) && settings.text(path) != value &&
          !(parse_number(value) &&
            parse_number(value) == parse_number(settings.text(path))))
        settings.warn(concat(path,
                             " is \"",
                             settings.text(path),
                             "\", but the model was trained with \"",
                             value,
                             "\"."));
    warn_of_longer_steps(stored, settings);
  }

  template <int dim>
  void
  Case<dim>::apply_command_line()
  {
    const auto clear = [&] {
      const std::filesystem::path output = settings.text("Output directory");
      const Task *const           named  = find_task(settings.text("Task"));
      if (!command_line.wants_parameters && named != nullptr &&
          writes_results())
        ranks.on_root([&] {
          if (access(output.c_str(), W_OK) == 0 &&
              std::filesystem::is_directory(output))
            {
              const FolderLock lock(output);
              remove_old_results(
                output, *named, settings.flag("Queries/Write fields"));
              for (const auto &name : application.result_files(settings))
                std::filesystem::remove(output / name);
            }
        });
    };

    // A .prm file that cannot be read to its end might name another folder.
    bool knows_folder = command_line.has("output");
    try
      {
        command_line.read_file(settings);
        knows_folder = true;
        command_line.apply_options(settings);
      }
    catch (const InputError &)
      {
        command_line.apply_destination(settings);
        if (knows_folder)
          clear();
        throw;
      }
    clear();
  }

  template <int dim>
  const Task &
  Case<dim>::task() const
  {
    const Task *const named = find_task(settings.text("Task"));
    if (named == nullptr)
      throw InputError(
        "No task was given. Name one of " + join(task_names()) +
        " on the command line, or as \"Task\" in the .prm file. See --help.");
    return *named;
  }

  template <int dim>
  std::map<std::string, std::string>
  Case<dim>::restore_from_model()
  {
    const Provenance stored  = ModelFile(model_path()).provenance();
    const auto       trainer = stored.signature.find("problem");
    require(trainer != stored.signature.end() &&
              trainer->second == application.name(),
            "The model ",
            model_path(),
            " belongs to another problem, ",
            trainer != stored.signature.end() ? trainer->second : "unnamed",
            ". Use that program, or train a model with ",
            application.name(),
            ".");
    for (const auto &path : remembered)
      if (const auto note = stored.notes.find(path); note != stored.notes.end())
        settings.set(path, note->second);
    // A model that is extended reads its files anew.
    for (const auto &[key, value] : stored.notes)
      if (!settings.contains(key) && !extends_model())
        settings.facts[key] = value;
    command_line.read_file(settings);
    command_line.apply_options(settings);
    return stored.notes;
  }

  template <int dim>
  bool
  Case<dim>::writes_results() const
  {
    return !command_line.is_embedded && !task().has(Task::serves);
  }

  template <int dim>
  bool
  Case<dim>::reads_model() const
  {
    return task().model == Task::Model::read || extends_model() ||
           (task().model == Task::Model::read_or_trained &&
            !settings.text("Model file").empty());
  }

  template <int dim>
  bool
  Case<dim>::extends_model() const
  {
    return task().model == Task::Model::trained &&
           settings.number("Training/Tolerance") > 0 &&
           !settings.text("Model file").empty();
  }

  template <int dim>
  std::filesystem::path
  Case<dim>::model_path() const
  {
    const std::filesystem::path given = settings.text("Model file");
    return given.empty() ?
             std::filesystem::path(settings.text("Output directory")) /
               "model.h5" :
             given;
  }

  template <int dim>
  std::filesystem::path
  Case<dim>::output_path(const std::string &file_name) const
  {
    const std::filesystem::path directory = settings.text("Output directory");
    std::error_code             error;
    std::filesystem::create_directories(directory, error);
    require(!error && access(directory.c_str(), W_OK) == 0,
            "Cannot write to the output directory ",
            directory,
            ": ",
            error ? error.message() : "Permission denied",
            ". Choose another with --output.");
    return directory / file_name;
  }

  template <int dim>
  const Problem<dim> &
  Case<dim>::problem() const
  {
    if (!cached_problem)
      {
        cached_problem       = completed(application.make_problem(settings));
        cached_problem->name = application.name();
      }
    return *cached_problem;
  }

  template <int dim>
  FullModel<dim> &
  Case<dim>::full_model()
  {
    if (!finest)
      {
        finest = make_model(int(settings.count("Mesh/Refinements")), ranks);
        finest->discretization().require_map_on_mesh();
      }
    return *finest;
  }

  template <int dim>
  std::function<FullModel<dim> &()>
  Case<dim>::coarser_than(const int    refinements,
                          const double n_cells,
                          const bool   is_spread)
  {
    if (refinements == 0 && !coarse_mesh)
      application.make_coarse_mesh(settings, coarse_mesh.emplace());
    if (refinements < 0 || (refinements == 0 && coarse_mesh->n_cells() == 0))
      return {};

    // Every rank holds it whole, so for a spread mesh it must be small.
    int level = refinements - 1;
    while (is_spread && level > 0 &&
           std::ldexp(n_cells, dim * (level - refinements)) > 20000)
      --level;
    return [this, level]() -> FullModel<dim> & {
      if (!coarse_models[level])
        coarse_models[level] = make_model(level, Communicator());
      return *coarse_models[level];
    };
  }

  template <int dim>
  std::shared_ptr<FullModel<dim>>
  Case<dim>::make_model(const int refinements, const Communicator &communicator)
  {
    const auto level                          = std::make_shared<Level>();
    auto &[triangulation, dof_handler, model] = *level;
    triangulation                             = spread_mesh<dim>(
      [&](auto &base) {
        if (refinements >= 0)
          application.make_mesh(settings, base);
        else
          base.copy_triangulation(*coarse_mesh);
      },
      std::max(refinements, 0),
      communicator);
    dof_handler.reinit(*triangulation);
    dof_handler.distribute_dofs(*problem().element);

    const dealii::IndexSet relevant =
      dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
    dealii::AffineConstraints<double> constraints;
    reinit_constraints(constraints, dof_handler.locally_owned_dofs(), relevant);
    dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    application.add_constraints(settings, dof_handler, constraints);

    typename FullModel<dim>::AdditionalData data;
    data.linear_solver = linear_solver(
      settings, suits_krylov_solver(problem(), dof_handler.n_dofs()));
    data.nonlinear = nonlinear_options(settings);
    data.nonlinear.log =
      task().model == Task::Model::none ? log.stream : nullptr;
    if (!problem().kernel->is_linear())
      data.coarse_model =
        coarser_than(refinements,
                     double(triangulation->n_global_active_cells()),
                     communicator.size() > 1);
    data.on_communicator = [this, refinements](MPI_Comm group) {
      return make_model(refinements, Communicator(group));
    };
    model = std::make_unique<FullModel<dim>>(
      problem(), dof_handler, constraints, data);
    return {level, model.get()};
  }

  template <int dim>
  Request
  Case<dim>::request() const
  {
    Request request{
      query_options(settings), {}, settings.flag("Queries/Write fields")};
    for (const auto &text : split(settings.text("Queries/Probes"), ';'))
      if (!text.empty())
        {
          const auto coordinates = parse_numbers(text, "The probe " + text);
          require(coordinates.size() == dim,
                  "The probe ",
                  text,
                  " has ",
                  coordinates.size(),
                  " coordinates. Give ",
                  dim,
                  ".");
          request.probes.push_back(coordinates);
        }
    return request;
  }

  template <int dim>
  std::filesystem::path
  Case<dim>::restart_folder()
  {
    std::string origin;
    for (const auto &[key, value] : snapshot_origin(full_model()))
      origin += concat(key, '=', value, '\n');
    return "restart/" + checksum_of(origin);
  }

  template <int dim>
  TrainingOptions
  Case<dim>::training()
  {
    TrainingOptions options = training_options(settings);
    options.gather_fields   = false;
    if (options.snapshot_directory.empty() && !task().has(Task::is_timed))
      {
        options.snapshot_directory = output_path("") / restart_folder();
        if (const auto beside = model_path().parent_path() / restart_folder();
            reads_model() && std::filesystem::is_directory(beside))
          options.snapshot_directory = beside;
      }
    if (const auto beside = model_path().parent_path() / "snapshots";
        reads_model() && settings.text("Training/Snapshot directory").empty() &&
        std::filesystem::is_directory(beside))
      options.snapshot_directory = beside;
    if (extends_model())
      options.parameters =
        ReducedModel<dim>::load(model_path(), problem(), false)
          .info()
          .snapshot_parameters;
    options.log   = log.stream;
    options.notes = settings.facts;
    for (const auto &path : remembered)
      options.notes[path] = settings.text(path);
    return options;
  }

  template class Case<1>;
  template class Case<2>;
  template class Case<3>;
} // namespace dtm::internal
