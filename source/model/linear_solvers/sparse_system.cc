// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/linear_solvers/sparse_system.h"

#include <dtm/base/errors.h>

namespace dtm::internal
{
  std::unique_ptr<LinearSolver>
  SparseSystem::make_solver(const dtm::LinearSolver choice,
                            KrylovHints             hints) const
  {
    const auto lock = lock_linear_algebra();
    if (choice == dtm::LinearSolver::direct)
      return make_direct_solver(*this);
    return hints.element ? make_two_level_solver(*this, *hints.element) :
                           make_multigrid_solver(*this, std::move(hints));
  }

  SparseSystem::~SparseSystem()
  {
    const auto lock = lock_linear_algebra();
    solver.reset();
  }

  void
  SparseSystem::factorize()
  {
    if (factorized_version == version())
      return;
    const auto lock = lock_linear_algebra();
    if (!is_finite())
      throw ComputationError("The matrix holds NaN or infinity. Check the cell "
                             "kernel and its coefficients.");
    solver->factorize();
    factorized_version = version();
  }

  Matrix
  SparseSystem::solve(Matrix residuals, const double tolerance)
  {
    return solve(std::move(residuals), tolerance, false);
  }

  Matrix
  SparseSystem::solve_transposed(Matrix residuals)
  {
    return solve(std::move(residuals), exact, true);
  }

  Matrix
  SparseSystem::solve(Matrix       residuals,
                      const double tolerance,
                      const bool   transposed)
  {
    if (residuals.cols() == 0)
      return residuals;
    const auto lock = lock_linear_algebra();
    factorize();
    for (auto residual : residuals.colwise())
      space.condense(residual);
    Matrix solutions = solver->solve(residuals, tolerance, transposed);
    for (auto solution : solutions.colwise())
      space.distribute(solution);
    return solutions;
  }
} // namespace dtm::internal
