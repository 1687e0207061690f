// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include "algebra/dense.h"

namespace dtm::internal
{
  /** Steps of one length, from the time 0 on. */
  struct TimeGrid
  {
    /** A run first solves so many short steps, to find its start. */
    static constexpr unsigned int n_stages = 3;

    double
    time(const unsigned int step) const
    {
      return step == n_steps ? end : end * step / n_steps;
    }

    /** The initial state counts as the first. */
    unsigned int
    n_solves() const
    {
      return 1 + n_stages + n_steps;
    }

    double
    time_of_solve(const unsigned int solve) const
    {
      return solve > n_stages ? time(solve - n_stages) :
                                2 * time(1) * solve / 3;
    }

    /** The derivative of the rate by the solution, in every solve. */
    double
    factor() const
    {
      return std::pow(1.5 / time(1), order);
    }

    double end = 0;

    /** It is 0 for a steady problem. */
    unsigned int n_steps = 0;

    /** Which derivative by the time the rate is. */
    unsigned int order = 1;
  };

  /**
   * What makes one implicit step a steady problem: the solution u has the rate
   * `factor * u + past`.
   */
  struct TimeStep
  {
    /** The parameter, followed by the time. */
    Parameter instant;

    double factor = 0;

    /** In the basis of the solution. */
    Column past = {};
  };

  inline Parameter
  with_time(Parameter mu, const double time)
  {
    mu.push_back(time);
    return mu;
  }

  /**
   * Step @p k of a run that is known already, by backward differences. The last
   * columns of
   * @p before are the states before it, of which three are enough.
   */
  TimeStep
  backward_step(const TimeGrid   &grid,
                const Parameter  &mu,
                unsigned int      k,
                const MatrixView &before);
} // namespace dtm::internal
