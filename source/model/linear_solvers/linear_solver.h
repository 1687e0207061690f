// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/linear_solvers/system_matrix.h"

namespace dtm::internal
{
  /**
   * A way to solve with one SystemMatrix, which must outlive it. Users choose
   * one by the enum `dtm::LinearSolver`. Calls are collective, and take place
   * under lock_linear_algebra().
   */
  class LinearSolver
  {
  public:
    virtual ~LinearSolver() = default;

    /** Takes in the matrix's entries. What follows from its pattern is kept. */
    virtual void
    factorize() = 0;

    /**
     * A^-1 b or A^-T b for each column, with a relative residual under the
     * @p tolerance. Throws a ComputationError if there is no solution.
     */
    virtual Matrix
    solve(const Matrix &right_sides, double tolerance, bool transposed) = 0;

    /** The method that the last factorize() has chosen. */
    virtual std::string
    method() const = 0;
  };

  /** MUMPS: Cholesky's method while the matrix is symmetric and definite, else
   * LU. */
  std::unique_ptr<LinearSolver>
  make_direct_solver(const SystemMatrix &matrix);

  /** CG or GMRES from AztecOO, with ML's multigrid. Its coarse levels hold the
   * @p rigid_motions or, if there are none, each component's constant. */
  std::unique_ptr<LinearSolver>
  make_multigrid_solver(const SystemMatrix &matrix,
                        unsigned int        n_components,
                        bool                is_symmetric,
                        Matrix              rigid_motions);
} // namespace dtm::internal
