// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/discretization.h>

namespace dtm::internal
{
  /** Solves r(u) = 0 on the current shape, by Newton with a line search. */
  template <int dim>
  class NonlinearSolver
  {
  public:
    explicit NonlinearSolver(Discretization<dim> &discretization);

    /** Throws a ComputationError if it does not converge. */
    Column
    solve(const Parameter &mu);

  private:
    double
    norm(Column residual) const;

    Discretization<dim>          &discretization;
    std::unique_ptr<SparseSystem> jacobian;
  };
} // namespace dtm::internal
