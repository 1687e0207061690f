// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>

#include "model/spectrum/eigen_solver.h"
#include "offline/snapshots/snapshot_store.h"

namespace dtm::internal
{
  /**
   * The full solutions that training knows, by parameter. They are the user's,
   * or on disk if the options name a directory, or else in memory. All members
   * are collective.
   */
  template <int dim>
  class Snapshots
  {
  public:
    /** How compute() goes about it. */
    struct Request
    {
      /** For the progress bar. */
      std::string label;

      /** Whether they are for the basis, and so get their slopes while the
       * factors are at hand. */
      bool are_for_basis = false;

      /** A start for a nonlinear solve, on the whole model's ranks. */
      std::function<Column(const Parameter &)> guess = {};
    };

    /** The arguments must outlive this object. */
    Snapshots(FullModel<dim> &full, const TrainingOptions &options, Log &log);

    Snapshots(const Snapshots &) = delete;
    Snapshots &
    operator=(const Snapshots &) = delete;

    ~Snapshots();

    /**
     * Solves at those @p parameters that have no solution yet, once all their
     * shapes are checked. Returns those that have one then. A solve that fails
     * is left out with a warning.
     */
    std::vector<Parameter>
    compute(const std::vector<Parameter> &parameters, const Request &request);

    /** How many of them have a solution. */
    std::size_t
    n_known(const std::vector<Parameter> &parameters) const;

    /** Takes in a solution from elsewhere. */
    void
    keep(const Parameter &mu, Column solution);

    /** One that compute() has returned. If its file is damaged, it is solved.
     */
    Column
    operator()(const Parameter &mu);

    /** Its derivatives by the parameters, once. It has no columns if they are
     * not used or do not exist. */
    Matrix
    take_slopes(const Parameter &mu);

    /** Of an eigenproblem, where compute() has solved. They are kept where
     * another problem's slopes are. */
    Spectrum
    spectrum(const Parameter &mu);

    /** Of a problem in time, where compute() has solved. If its file is
     * damaged, it is run again. */
    Trajectory
    trajectory(const Parameter &mu);

    bool
    has_own_stepper() const
    {
      return bool(full.additional_data().stepper);
    }

    /** All on disk, from this run or an earlier one. */
    std::vector<Parameter>
    stored() const;

    /** Of this rank's solves. NaN if there were none. */
    double
    median_seconds() const;

    /** As TrainingOptions::with_derivatives says. */
    const bool uses_slopes;

  private:
    /** The ranks that solve together with this one, and their model. */
    struct Group
    {
      Group()              = default;
      Group(const Group &) = delete;
      Group &
      operator=(const Group &) = delete;

      ~Group()
      {
        model.reset();
        MPI_Comm_free(&ranks);
      }

      unsigned int                    index    = 0;
      unsigned int                    n_groups = 0;
      MPI_Comm                        ranks{};
      std::shared_ptr<FullModel<dim>> model;
    };

    void
    join_group(unsigned int n);

    /** How many groups of ranks share @p n_solves. */
    unsigned int
    n_groups(std::size_t n_solves) const;

    /** Takes parameters from the queue until it is empty. Returns the faults.
     */
    std::string
    work_through(FullModel<dim> &model,
                 SnapshotQueue  &queue,
                 const Request  &request);

    std::string
    work_in_groups(const std::vector<Parameter> &parameters,
                   unsigned int                  n,
                   const Request                &request);

    /** Gives the @p model's continuation the solutions that are nearer to @p mu
     * than its @p last. */
    void
    start_near(FullModel<dim>                 &model,
               const Parameter                &mu,
               const std::optional<Parameter> &last) const;

    /** From the nearest solution that has slopes, if one is near enough. */
    std::optional<Column>
    tangent_guess(FullModel<dim> &model, const Parameter &mu) const;

    /** On the @p model's ranks. Empty if it is not known yet. */
    std::optional<Column>
    find(FullModel<dim> &model, const Parameter &mu) const;

    /** It has no columns if the solution is not smooth. */
    Matrix
    slopes_of(FullModel<dim>  &model,
              const Parameter &mu,
              const Column    &solution);

    void
    keep(FullModel<dim>  &model,
         const Parameter &mu,
         Column           solution,
         Matrix           slopes);

    void
    keep(FullModel<dim>   &model,
         const Parameter  &mu,
         const Trajectory &trajectory);

    /** Which of them have a solution. */
    std::vector<double>
    are_known(const std::vector<Parameter> &parameters) const;

    FullModel<dim>        &full;
    const TrainingOptions &options;
    Log                   &log;
    Communicator           communicator;

    std::optional<SnapshotStore>                        store;
    bool                                                is_temporary = false;
    std::map<Parameter, const dealii::Vector<double> *> given;
    std::map<Parameter, Column>                         in_memory;
    std::map<Parameter, Matrix>                         slopes_in_memory;
    std::map<Parameter, Trajectory>                     trajectories_in_memory;

    /** All that were asked for, as starts for nonlinear solves. */
    std::set<Parameter> requested;

    /** Those of them that were to get slopes, and those that have proved to
     * have none. */
    std::set<Parameter> sloped;
    std::set<Parameter> rough;

    std::vector<double>    solve_seconds;
    std::unique_ptr<Group> group;
  };
} // namespace dtm::internal
