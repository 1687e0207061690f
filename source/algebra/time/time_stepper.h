// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/time/time_step.h"

#include <functional>
#include <optional>

namespace dtm::internal
{
  /** The equations of one step after the other, full or reduced. */
  class StepEquations
  {
  public:
    virtual ~StepEquations() = default;

    /** Takes the @p step, which is this @p solve of its TimeGrid, and gives @p
     * u its boundary values. */
    virtual void
    begin(const TimeStep &step, unsigned int solve, Column &u) = 0;

    /**
     * Sets @p change to J^-1 r(u), with a @p fresh Jacobian or the last one.
     * Returns its length in units of the tolerance, which is not finite if
     * there is no such change.
     */
    virtual double
    correction(const Column &u, bool fresh, Column &change) = 0;
  };

  /**
   * The backward differences of second order, BDF2: u' = (3 u - 4 u_1 + u_2) /
   * (2 dt). A second derivative takes them twice.
   *
   * A run begins with three backward Euler steps of 2 dt / 3, which have the
   * same matrix. The parabola through them gives the states at 0 and -dt. Those
   * meet the boundary data and the constraints even if the initial value does
   * not, so no rate holds that jump.
   *
   * It allocates only when it is constructed.
   */
  class TimeStepper
  {
  public:
    /** It gets each state from the initial one on, and the step that led there.
     */
    using Observer =
      std::function<void(unsigned int k, const TimeStep &, const Column &u)>;

    /** If the equations @p are_affine, one Jacobian serves all steps, and one
     * correction solves each. */
    TimeStepper(const TimeGrid &grid, Index n_unknowns, bool are_affine);

    /** Returns the time of a step that has no solution, if there is one. */
    std::optional<double>
    run(StepEquations   &equations,
        const Parameter &mu,
        const Column    &initial,
        const Observer  &observer);

    /** The states of the last run's start. */
    const Matrix &
    stages() const
    {
      return levels[0].stages;
    }

    const TimeGrid grid;

    /** Of the last run. */
    unsigned int n_jacobians   = 0;
    unsigned int n_corrections = 0;

  private:
    /** The solution, or for a second derivative also its first one. */
    struct Level
    {
      Column now;
      Column before;

      /** Its derivative is `1.5 / dt * now + lag`. */
      Column lag;

      /** At each stage of the start. */
      Matrix stages;
    };

    /** From the guess in `u`. False if it fails. */
    bool
    advance(StepEquations &equations, unsigned int solve);

    bool
    iterate(StepEquations &equations, unsigned int solve);

    void
    predict(unsigned int k);

    const bool are_affine;

    TimeStep           step;
    std::vector<Level> levels;

    /** The last four states, in turns. */
    Matrix recent;

    Column u;
    Column change;
    Column trial;
    Column next_change;

    /** The corrections that a step took with the present Jacobian when it was
     * fresh, and all that later steps took beyond those. */
    unsigned int usual = 0;
    unsigned int waste = 0;
  };
} // namespace dtm::internal
