// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/full_model.h>

#include "algebra/time/time_stepper.h"
#include "model/scales/equation_scales.h"

namespace dtm::internal
{
  /** What is kept of a full run. */
  struct FullRun
  {
    Parameter mu;

    /** As an OutputSeries, and the largest sum of the sizes of each row's
     * terms. */
    Matrix outputs;
    Column terms;

    /** The state at the end. */
    Column solution;

    /** The states of the start. A user's own stepper has none. */
    Matrix stages = {};
  };

  /** Runs a problem in time on the full mesh. The members are collective. */
  template <int dim>
  class FullEvolution : private StepEquations
  {
  public:
    /** While it is called, the discretization is at that step. */
    using Observer = std::function<void(unsigned int k, const Column &u)>;

    /** Both must outlive it. */
    FullEvolution(Discretization<dim>                           &discretization,
                  const typename FullModel<dim>::AdditionalData &data);

    /** The result holds until the next call. Throws a ComputationError if a
     * step fails. */
    const FullRun &
    run(const Parameter &mu, const Observer &observer = {});

    /** The same, unless that has been the last run. */
    const FullRun &
    known_run(const Parameter &mu)
    {
      return is_complete && last.mu == mu ? last : run(mu);
    }

    /** Of the outputs at the end, by differences of whole runs. */
    Matrix
    gradients(const Parameter &mu);

    /** The error that a step's solve may leave, relative to the solution's
     * range. */
    double
    tolerance() const;

    unsigned int    n_runs = 0;
    SolveStatistics statistics;

  private:
    void
    step_through(const TimeStepper::Observer &observer);

    void
    follow_own_stepper(const TimeStepper::Observer &observer);

    /** Throws an InputError if a linear kernel changes more than it says. */
    void
    check_variation(const Column &u);

    void
    begin(const TimeStep &step, unsigned int solve, Column &u) override;

    double
    correction(const Column &u, bool fresh, Column &change) override;

    Discretization<dim>                           &discretization;
    const typename FullModel<dim>::AdditionalData &data;
    const TimeGrid                                 grid;

    /** A user's own stepper needs none. */
    std::optional<Linearization<dim>> jacobian;
    EquationScales<dim>               scales;

    FullRun last;
    bool    is_complete = false;
    bool    is_checked  = false;
  };
} // namespace dtm::internal
