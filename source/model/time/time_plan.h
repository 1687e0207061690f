// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>

#include "algebra/time/output_series.h"
#include "algebra/time/time_step.h"

// What a Problem's Evolution means to the steppers.
namespace dtm::internal
{
  template <int dim>
  TimeGrid
  grid_of(const Problem<dim> &problem)
  {
    const Evolution<dim> &evolution = problem.evolution;
    return {evolution.end,
            is_in_time(problem) ? evolution.n_steps : 0,
            evolution.order};
  }

  /** Whether all of its steps have one matrix. */
  template <int dim>
  bool
  has_affine_steps(const Problem<dim> &problem)
  {
    return problem.kernel->is_linear() &&
           problem.evolution.varying != Evolution<dim>::Varying::matrices;
  }

  template <int dim>
  OutputSeries
  series_of(const Problem<dim> &problem)
  {
    const Evolution<dim> &evolution = problem.evolution;
    const double          steps_before =
      is_in_time(problem) ?
                 evolution.statistics_from / evolution.end * evolution.n_steps :
                 0;
    return {Index(problem.kernel->output_names().size()),
            Index(problem.reactions.size()),
            Index(std::ceil(steps_before - 1e-6))};
  }

  /** The initial value, as a condition that holds at every node. */
  template <int dim>
  Problem<dim>
  initial_problem(Problem<dim> problem)
  {
    problem.dirichlet = {
      {0, problem.evolution.initial_value, {}, [](const dealii::Point<dim> &) {
         return true;
       }}};
    // A map would ask for the mesh.
    if (!is_in_time(problem) || !problem.evolution.initial_value)
      problem.shape_map = nullptr;
    return problem;
  }
} // namespace dtm::internal
