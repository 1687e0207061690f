// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/snapshots/snapshots.h"

#include "base/box/unit_box.h"
#include "base/text/text.h"
#include "model/nonlinear/full_derivatives.h"
#include "model/space/foreign_solution.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    bool
    wants_slopes(const FullModel<dim> &full, const TrainingOptions &options)
    {
      // Their differences have about seven digits, and to an iterative solver
      // each costs a whole solve.
      constexpr double finest_tolerance = 1e-7;
      const auto      &data             = full.additional_data();
      return !data.solver && !is_eigenproblem(full.problem()) &&
             !is_in_time(full.problem()) &&
             full.problem().parameters.size() > 0 &&
             options.with_derivatives.value_or(
               options.tolerance >= finest_tolerance &&
               data.linear_solver == dtm::LinearSolver::direct);
    }

  } // namespace

  template <int dim>
  Snapshots<dim>::Snapshots(FullModel<dim>        &full,
                            const TrainingOptions &options,
                            Log                   &log)
    : uses_slopes(wants_slopes(full, options))
    , full(full)
    , options(options)
    , log(log)
    , communicator(full.discretization().space.communicator())
  {
    require(options.solutions.empty() ||
              options.solutions.size() == options.parameters.size(),
            "There are ",
            options.solutions.size(),
            " snapshots for ",
            options.parameters.size(),
            " parameters. Give one for each of TrainingOptions::parameters.");
    require(options.solutions.empty() || !is_in_time(full.problem()),
            "TrainingOptions::solutions hold no runs in time. Give the full "
            "model a stepper of your own instead.");
    for (std::size_t k = 0; k < options.solutions.size(); ++k)
      {
        full.discretization().move(options.parameters[k]);
        check_solution(full.discretization(),
                       options.parameters[k],
                       options.solutions[k],
                       concat("Snapshot ", k));
        given[options.parameters[k]] = &options.solutions[k];
      }
    if (!options.snapshot_directory.empty())
      store.emplace(
        options.snapshot_directory, snapshot_origin(full), communicator);
  }

  template <int dim>
  Snapshots<dim>::~Snapshots()
  {
    if (std::error_code ignored; is_temporary && communicator.rank() == 0)
      std::filesystem::remove_all(store->directory, ignored);
  }

  template <int dim>
  std::vector<double>
  Snapshots<dim>::are_known(const std::vector<Parameter> &parameters) const
  {
    std::vector<double> known(parameters.size());
    for (std::size_t k = 0; k < known.size() && communicator.rank() == 0; ++k)
      known[k] =
        given.count(parameters[k]) + in_memory.count(parameters[k]) > 0 ||
            (store && store->contains(parameters[k])) ?
          1 :
          0;
    communicator.broadcast(known.data(), known.size(), 0);
    return known;
  }

  template <int dim>
  std::size_t
  Snapshots<dim>::n_known(const std::vector<Parameter> &parameters) const
  {
    const auto known = are_known(parameters);
    return std::count(known.begin(), known.end(), 1.);
  }

  template <int dim>
  void
  Snapshots<dim>::keep(const Parameter &mu, Column solution)
  {
    if (is_in_time(full.problem()))
      return keep(full, mu, record_trajectory(full, mu));
    keep(full,
         mu,
         std::move(solution),
         is_eigenproblem(full.problem()) ? full.spectrum(mu).vectors :
                                           Matrix());
  }

  template <int dim>
  void
  Snapshots<dim>::keep(FullModel<dim>  &model,
                       const Parameter &mu,
                       Column           solution,
                       Matrix           slopes)
  {
    if (store)
      return store->save(mu,
                         model.discretization().labels,
                         model.discretization().space,
                         solution,
                         slopes);
    in_memory[mu] = std::move(solution);
    if (slopes.cols() > 0)
      slopes_in_memory[mu] = std::move(slopes);
  }

  template <int dim>
  void
  Snapshots<dim>::keep(FullModel<dim>   &model,
                       const Parameter  &mu,
                       const Trajectory &trajectory)
  {
    if (store)
      return store->save(mu,
                         model.discretization().labels,
                         model.discretization().space,
                         trajectory.end_state(),
                         trajectory.vectors,
                         &trajectory);
    in_memory[mu]              = trajectory.end_state();
    trajectories_in_memory[mu] = trajectory;
  }

  template <int dim>
  Trajectory
  Snapshots<dim>::trajectory(const Parameter &mu)
  {
    if (const auto kept = trajectories_in_memory.find(mu);
        kept != trajectories_in_memory.end())
      return kept->second;
    if (auto stored = store->load_trajectory(
          mu, full.discretization().labels, full.discretization().space);
        stored &&
        stored->vectors.cols() - stored->coefficients.rows() ==
          (has_own_stepper() ? 0 : TimeGrid::n_stages) &&
        stored->coefficients.cols() == full.problem().evolution.n_steps &&
        stored->outputs.rows() == Index(full.output_names().size()))
      {
        // The statistics may begin at another time than when it was stored.
        series_of(full.problem()).complete(stored->outputs);
        return std::move(*stored);
      }

    log.info("Warning: the snapshot ",
             store->path_of(mu),
             " is damaged, and is computed again.");
    Trajectory made = record_trajectory(full, mu);
    keep(full, mu, made);
    return made;
  }

  template <int dim>
  std::vector<Parameter>
  Snapshots<dim>::stored() const
  {
    return store ? store->parameters(communicator) : std::vector<Parameter>();
  }

  template <int dim>
  double
  Snapshots<dim>::median_seconds() const
  {
    auto sorted = solve_seconds;
    std::sort(sorted.begin(), sorted.end());
    return sorted.empty() ? std::numeric_limits<double>::quiet_NaN() :
                            sorted[(sorted.size() - 1) / 2];
  }

  template <int dim>
  Matrix
  Snapshots<dim>::slopes_of(FullModel<dim>  &model,
                            const Parameter &mu,
                            const Column    &solution)
  {
    const Stage stage(log, "derivatives");
    try
      {
        if (auto derivatives = model.derivatives(mu, as_vector(solution));
            derivatives.is_smooth())
          return derivatives.slopes();
      }
    catch (const ComputationError &)
      {
      }
    if (rough.empty())
      log.info("The solution is not smooth in the parameters at ",
               model.problem().parameters.describe(mu),
               ". Such snapshots go without derivatives.");
    rough.insert(mu);
    return {};
  }

  template <int dim>
  Matrix
  Snapshots<dim>::take_slopes(const Parameter &mu)
  {
    if (!uses_slopes ||
        communicator.sum(double(rough.count(mu))) == communicator.size())
      return {};
    if (auto kept = slopes_in_memory.extract(mu))
      return std::move(kept.mapped());
    const auto &discretization = full.discretization();
    if (Matrix slopes = store ? store->load_slopes(mu,
                                                   discretization.labels,
                                                   discretization.space) :
                                Matrix();
        slopes.cols() == Index(mu.size()))
      return slopes;
    const Column solution = (*this)(mu);
    Matrix       slopes   = slopes_of(full, mu, solution);
    if (store && slopes.cols() > 0)
      keep(full, mu, solution, slopes);
    return slopes;
  }

  template <int dim>
  Spectrum
  Snapshots<dim>::spectrum(const Parameter &mu)
  {
    if (const auto kept = slopes_in_memory.find(mu);
        kept != slopes_in_memory.end())
      return {mu, kept->second};
    const auto &discretization = full.discretization();
    if (Matrix vectors = store ? store->load_slopes(mu,
                                                    discretization.labels,
                                                    discretization.space) :
                                 Matrix();
        vectors.cols() >= n_kept_modes(full.problem()))
      return {mu, std::move(vectors)};
    keep(mu, discretization.space.view(full.solve(mu)));
    return full.spectrum(mu);
  }

  template <int dim>
  std::optional<Column>
  Snapshots<dim>::find(FullModel<dim> &model, const Parameter &mu) const
  {
    const DofSpace &space = model.discretization().space;
    if (const auto kept = in_memory.find(mu);
        kept != in_memory.end() && &model == &full)
      return kept->second;
    if (store &&
        space.communicator().sum(
          space.communicator().rank() == 0 && store->contains(mu) ? 1 : 0) > 0)
      return store->load(mu, model.discretization().labels, space);
    return std::nullopt;
  }

  template <int dim>
  void
  Snapshots<dim>::start_near(FullModel<dim>                 &model,
                             const Parameter                &mu,
                             const std::optional<Parameter> &last) const
  {
    // Another group, or an earlier run, may have solved nearer than we have.
    const ParameterBox              &box = model.problem().parameters;
    std::multimap<double, Parameter> near;
    for (const Parameter &other : requested)
      if (const double gap = unit_distance(box, mu, other);
          !last || gap < 0.99 * unit_distance(box, mu, *last))
        near.emplace(gap, other);
    std::vector<std::pair<Parameter, Column>> starts;
    for (auto entry = near.begin(); entry != near.end() && starts.size() < 2;
         ++entry)
      if (auto u = find(model, entry->second))
        starts.emplace_back(entry->second, std::move(*u));
    for (auto start = starts.rbegin(); start != starts.rend(); ++start)
      model.start_from(start->first, as_vector(start->second));
  }

  template <int dim>
  std::optional<Column>
  Snapshots<dim>::tangent_guess(FullModel<dim>  &model,
                                const Parameter &mu) const
  {
    // The centre reaches the whole box.
    constexpr double                 reach = 0.51;
    const ParameterBox              &box   = model.problem().parameters;
    std::multimap<double, Parameter> near;
    for (const Parameter &other : sloped)
      if (const double gap = unit_distance(box, mu, other); gap <= reach)
        near.emplace(gap, other);
    for (const auto &[gap, other] : near)
      if (const auto u = find(model, other))
        {
          const auto   kept = slopes_in_memory.find(other);
          const Matrix slopes =
            kept != slopes_in_memory.end() && &model == &full ?
              kept->second :
              (store ? store->load_slopes(other,
                                          model.discretization().labels,
                                          model.discretization().space) :
                       Matrix());
          if (slopes.cols() == box.size() && box.size() > 0)
            return along_slopes(box, other, *u, slopes, mu);
        }
    return std::nullopt;
  }

  template <int dim>
  unsigned int
  Snapshots<dim>::n_groups(const std::size_t n_solves) const
  {
    if (!full.additional_data().on_communicator)
      {
        require(
          options.ranks_per_snapshot == 0 ||
            options.ranks_per_snapshot >= communicator.size(),
          "Groups of ranks need FullModel::AdditionalData::on_communicator. "
          "Set it, or leave ranks_per_snapshot at 0.");
        return 1;
      }
    // Separate solves scale perfectly, so a group is as small as memory allows.
    constexpr std::size_t dofs_per_rank = 400000;
    const std::size_t     group_size =
      options.ranks_per_snapshot > 0 ?
            options.ranks_per_snapshot :
            1 + full.discretization().dof_handler.n_dofs() / dofs_per_rank;
    return std::clamp<std::size_t>(
      communicator.size() / group_size, 1, n_solves);
  }

  template <int dim>
  std::string
  Snapshots<dim>::work_through(FullModel<dim> &model,
                               SnapshotQueue  &queue,
                               const Request  &request)
  {
    const DofSpace     &space = model.discretization().space;
    const ParameterBox &box   = model.problem().parameters;

    std::optional<Parameter> last;
    std::string              faults;
    Progress                 progress(log, request.label, queue.size());
    while (const auto mu = queue.take(space.communicator()))
      {
        std::optional<Column>     start, solution;
        std::optional<Trajectory> trajectory;
        try
          {
            if (!model.problem().kernel->is_linear() &&
                !is_in_time(model.problem()))
              {
                start_near(model, *mu, last);
                start = request.guess && &model == &full ?
                          request.guess(*mu) :
                          tangent_guess(model, *mu);
              }
            const Stopwatch stopwatch;
            if (is_in_time(model.problem()))
              trajectory = record_trajectory(model, *mu);
            else
              solution =
                space.view(start ? model.solve_from(*mu, as_vector(*start)) :
                                   model.solve(*mu));
            solve_seconds.push_back(stopwatch.seconds());
            last = *mu;
          }
        catch (const ComputationError &error)
          {
            // A linear solver knows nothing of the parameter.
            const bool names_it =
              std::string_view(error.what()).find(box.describe(*mu)) !=
              std::string_view::npos;
            faults += concat(names_it ? "" : "At " + box.describe(*mu) + ": ",
                             error.what(),
                             '\n');
          }
        if (trajectory)
          keep(model, *mu, *trajectory);
        else if (solution && is_eigenproblem(model.problem()))
          keep(model, *mu, *solution, model.spectrum(*mu).vectors);
        else if (solution)
          keep(model,
               *mu,
               *solution,
               sloped.count(*mu) > 0 ? slopes_of(model, *mu, *solution) :
                                       Matrix());
        progress.advance_to(queue.n_taken());
      }
    progress.advance_to(queue.size());
    return space.communicator().rank() == 0 ? faults : "";
  }

  template <int dim>
  void
  Snapshots<dim>::join_group(const unsigned int n)
  {
    log.info("Solving in ", n, " groups of ranks.");
    group.reset();
    group        = std::make_unique<Group>();
    group->index = std::size_t(communicator.rank()) * n / communicator.size();
    MPI_Comm_split(communicator.get(), int(group->index), 0, &group->ranks);
    communicator.agree([&] {
      const auto &model = group->model =
        full.additional_data().on_communicator(group->ranks);
      require(model &&
                model->discretization().space.communicator().size() ==
                  Communicator(group->ranks).size() &&
                snapshot_origin(*model) == store->origin,
              "The model from on_communicator must have the same problem and "
              "mesh, on the ranks that it is given.");
    });
    group->n_groups = n;
  }

  template <int dim>
  std::string
  Snapshots<dim>::work_in_groups(const std::vector<Parameter> &parameters,
                                 const unsigned int            n,
                                 const Request                &request)
  {
    if (!store)
      {
        store.emplace(unique_folder("dtm-snapshots", communicator),
                      snapshot_origin(full),
                      communicator);
        is_temporary = true;
      }
    if (!group || group->n_groups != n)
      join_group(n);
    FullModel<dim>    &model         = *group->model;
    const unsigned int solves_before = model.n_solves();

    const auto folder = unique_folder(store->directory / "queue", communicator);
    SnapshotQueue queue(
      full.problem().parameters, parameters, group->index, n, folder);
    std::string        faults;
    std::exception_ptr failure;
    try
      {
        faults = work_through(model, queue, request);
      }
    catch (const std::bad_alloc &)
      {
        // This rank's partners may be waiting for it.
        throw;
      }
    catch (...)
      {
        queue.close();
        failure = std::current_exception();
      }
    full.count_solves(
      unsigned(communicator.sum(Communicator(group->ranks).rank() == 0 ?
                                  model.n_solves() - solves_before :
                                  0)));

    // Making the model costs several solves, but a large one takes the memory
    // that the reduction needs.
    if (constexpr double most_kept_dofs = 1e5;
        double(full.discretization().dof_handler.n_dofs()) * n >
        most_kept_dofs * communicator.size())
      group.reset();
    communicator.agree([&] {
      if (std::error_code ignored; communicator.rank() == 0)
        std::filesystem::remove_all(folder, ignored);
      if (failure)
        std::rethrow_exception(failure);
    });
    return faults;
  }

  template <int dim>
  std::vector<Parameter>
  Snapshots<dim>::compute(const std::vector<Parameter> &parameters,
                          const Request                &request)
  {
    const Stage            stage(log, "full solves");
    auto                   known = are_known(parameters);
    std::vector<Parameter> missing;
    std::set<Parameter>    seen;
    for (std::size_t k = 0; k < parameters.size(); ++k)
      if (known[k] == 0 && seen.insert(parameters[k]).second)
        {
          full.discretization().move(parameters[k]);
          missing.push_back(parameters[k]);
        }
    requested.insert(parameters.begin(), parameters.end());
    if (uses_slopes && request.are_for_basis)
      sloped.insert(parameters.begin(), parameters.end());
    if (missing.empty())
      return parameters;

    std::string faults;
    if (const unsigned int n = n_groups(missing.size()); n > 1)
      faults = work_in_groups(missing, n, request);
    else
      {
        SnapshotQueue queue(full.problem().parameters, missing, 0, 1, {});
        faults = work_through(full, queue, request);
      }
    const auto all_faults =
      communicator.concatenate(std::vector<char>(faults.begin(), faults.end()));
    const auto lines =
      split(std::string(trim({all_faults.data(), all_faults.size()})), '\n');
    for (const std::string &fault : lines)
      log.warn("A snapshot is left out. ", fault);

    known = are_known(parameters);
    std::vector<Parameter> solved;
    for (std::size_t k = 0; k < parameters.size(); ++k)
      if (known[k] != 0)
        solved.push_back(parameters[k]);
    if (solved.empty() && lines.empty())
      throw ComputationError("A snapshot was solved, but cannot be found. All "
                             "ranks must see the snapshots' directory.");
    return solved;
  }

  template <int dim>
  Column
  Snapshots<dim>::operator()(const Parameter &mu)
  {
    const auto &discretization = full.discretization();
    if (given.count(mu) > 0)
      return discretization.space.view(*given.at(mu));
    if (in_memory.count(mu) > 0)
      return in_memory.at(mu);
    if (auto stored =
          store->load(mu, discretization.labels, discretization.space))
      return std::move(*stored);

    log.info("Warning: the snapshot ",
             store->path_of(mu),
             " is damaged, and is computed again.");
    Column solution = discretization.space.view(full.solve(mu));
    keep(mu, solution);
    return solution;
  }

  template class Snapshots<1>;
  template class Snapshots<2>;
  template class Snapshots<3>;
} // namespace dtm::internal
