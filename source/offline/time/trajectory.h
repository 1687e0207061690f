// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/time/full_evolution.h"

namespace dtm::internal
{
  /** A full run, compressed. Nothing in it grows with the steps times the
   * unknowns. */
  struct Trajectory
  {
    /** The last ones may have no coefficients. Those are the stages of the
     * start, whose pressure holds the impulse of a sudden one. */
    Matrix vectors;

    /** Column k - 1, times the `vectors`, is the state after step k. */
    Matrix coefficients;

    /** As FullRun has them. */
    Matrix outputs;
    Column terms;

    Column
    end_state() const
    {
      return state_after(coefficients.cols());
    }

    Column
    state_after(const Index step) const
    {
      return vectors.leftCols(coefficients.rows()) * coefficients.col(step - 1);
    }
  };

  /** The share of each field's size that a trajectory may lose, at any time. */
  constexpr double least_trajectory_error = 1e-8;

  /** Runs at @p mu, and compresses the states as they arrive. It is collective.
   */
  template <int dim>
  Trajectory
  record_trajectory(FullModel<dim> &full, const Parameter &mu);
} // namespace dtm::internal
