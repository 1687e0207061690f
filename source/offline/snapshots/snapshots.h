// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>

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
    /** A start for a nonlinear solve, on the whole model's ranks. */
    using Guess = std::function<Column(const Parameter &)>;

    /** The arguments must outlive this object. */
    Snapshots(FullModel<dim> &full, const TrainingOptions &options, Log &log);

    Snapshots(const Snapshots &) = delete;
    Snapshots &
    operator=(const Snapshots &) = delete;

    ~Snapshots();

    /**
     * Solves at those @p parameters that have no solution yet, once all their
     * shapes are checked. Returns those that have one then. A solve that fails
     * is left out with a warning, unless all do and that is not allowed.
     */
    std::vector<Parameter>
    compute(const std::vector<Parameter> &parameters,
            const std::string            &label,
            bool                          may_all_fail = false,
            const Guess                  &guess        = {});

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

  private:
    /** How many groups of ranks share @p n_solves. */
    unsigned int
    n_groups(std::size_t n_solves) const;

    /** Takes parameters from the queue until it is empty. Returns the faults.
     */
    std::string
    work_through(FullModel<dim>    &model,
                 SnapshotQueue     &queue,
                 const std::string &label,
                 const Guess       &guess = {});

    std::string
    work_in_groups(const std::vector<Parameter> &parameters,
                   unsigned int                  n,
                   const std::string            &label);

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

    /** All that were asked for, as starts for nonlinear solves. */
    std::set<Parameter> requested;
  };
} // namespace dtm::internal
