// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/optimization/small_factors.h"
#include "algebra/time/output_series.h"
#include "algebra/time/time_stepper.h"
#include "online/equations/reduced_assembler.h"
#include "online/equations/reduced_norms.h"

namespace dtm::internal
{
  /** How a reduced model runs in time. */
  struct RunPlan
  {
    // These come from the problem, which may have other steps than training
    // had.

    TimeGrid     grid;
    bool         has_affine_steps  = false;
    bool         has_varying_loads = false;
    OutputSeries series;

    double trained_end = 0;

    /** The longest that the modes' coefficients were in training. */
    double largest_state = 0;
  };

  /** What the errors of a run's fields are relative to: the most that each
   * strays from its initial mean. */
  class RunSizes
  {
  public:
    /** The @p norms must outlive it. */
    RunSizes(const ReducedNorms &norms, const Index n_functions)
      : norms(norms)
      , change(n_functions)
    {
    }

    /** From every so many of the @p states. */
    FieldNorms
    of(const Matrix &states, Index stride = 1);

  private:
    const ReducedNorms &norms;
    Column              change;
  };

  /**
   * Galerkin's method in time. A linear problem's matrices are summed once, so
   * that a step is a product with a small matrix. It allocates only when it is
   * constructed.
   */
  class ReducedEvolution : private StepEquations
  {
  public:
    /** All three must outlive it. */
    ReducedEvolution(TestedResidual     &equations,
                     const RunPlan      &plan,
                     const ReducedNorms &norms);

    /**
     * On the shape that the equations have been moved to. The @p lifts have the
     * lift's coefficients for each solve. If the run fails or blows up, it
     * returns the time.
     */
    std::optional<double>
    run(const Parameter             &mu,
        const Matrix                &lifts,
        const TimeStepper::Observer &observer = {});

    /** The last run's coefficients at each time. */
    Matrix states;

    /** A step ends with a correction this short, relative to the smallest
     * field. */
    double last_step;

    unsigned int
    n_jacobians() const
    {
      return stepper.n_jacobians;
    }

  private:
    void
    begin(const TimeStep &step, unsigned int solve, Column &c) override;

    double
    correction(const Column &c, bool fresh, Column &change) override;

    /** Of an affine step, with S its matrix: sets `of_past`, `of_lift` and
     * `of_load`. */
    void
    sum_matrices();

    /** Sets `of_load` for the step at hand. */
    void
    sum_load();

    /** Sets @p result to J^-1 `residual`. */
    void
    solve_residual(Eigen::Ref<Column> result);

    TestedResidual     &equations;
    const RunPlan      &plan;
    const ReducedNorms &norms;
    const Index         n_modes;
    TimeStepper         stepper;

    const Matrix                *lifts    = nullptr;
    const TimeStepper::Observer *observer = nullptr;
    const TimeStep              *step     = nullptr;

    /** The largest that each field has been so far. */
    FieldValues sizes;

    /** S^-1 times: the mass matrix, the lift's columns of S, and the residual
     * of nothing. */
    Matrix of_past;
    Matrix of_lift;
    Column of_load;

    TimeStep     probe;
    Column       state;
    Column       residual;
    Column       solution;
    Matrix       jacobian;
    Matrix       mass;
    SmallFactors factors;
  };
} // namespace dtm::internal
