// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/solver_options.h>

#include "model/linear_solvers/linear_solver.h"

namespace dtm::internal
{
  /**
   * A sparse matrix with a solver, whose factors are never stale. Different
   * threads may use different systems, and then solve in turns.
   */
  class SparseSystem : public SystemMatrix
  {
  public:
    template <int dim>
    SparseSystem(const dealii::DoFHandler<dim>   &dof_handler,
                 const DofSpace                  &space,
                 const std::vector<InteriorFace> &faces,
                 const Pattern                   &pattern,
                 const dtm::LinearSolver          choice,
                 KrylovHints                      hints)
      : SystemMatrix(dof_handler, space, faces, pattern)
      , solver(make_solver(choice, std::move(hints)))
    {
    }

    ~SparseSystem();

    /** Factorises, unless that has been done since the last change. */
    void
    factorize();

    /** For each residual r, the u that meets the constraints and A u = r. */
    Matrix
    solve(Matrix residuals, double tolerance = exact);

    /** The same with the transpose of A. */
    Matrix
    solve_transposed(Matrix residuals);

    /** As LinearSolver::method(). */
    std::string
    method() const
    {
      return solver->method();
    }

    const LinearSolver &
    linear_solver() const
    {
      return *solver;
    }

    /** The relative residual of an iterative solve, unless less will do. */
    static constexpr double exact = 1e-11;

  private:
    std::unique_ptr<LinearSolver>
    make_solver(dtm::LinearSolver choice, KrylovHints hints) const;

    Matrix
    solve(Matrix residuals, double tolerance, bool transposed);

    std::unique_ptr<LinearSolver> solver;
    std::optional<std::uint64_t>  factorized_version;
  };
} // namespace dtm::internal
