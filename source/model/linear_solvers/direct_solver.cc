// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>

#include "model/linear_solvers/linear_solver.h"
#include "model/linear_solvers/mumps.h"

namespace dtm::internal
{
  namespace
  {
    class DirectSolver final : public LinearSolver
    {
    public:
      explicit DirectSolver(const SystemMatrix &matrix)
        : matrix(matrix)
      {
      }

      void
      factorize() override
      {
        // Each change of method costs an analysis, so there is at most one.
        if (!mumps)
          mumps.emplace(matrix.epetra(),
                        matrix.space.communicator(),
                        matrix.is_symmetric() && has_positive_diagonal());
        if ((mumps->is_cholesky && !matrix.is_symmetric()) ||
            !mumps->factorize())
          static_cast<void>(
            mumps.emplace(matrix.epetra(), matrix.space.communicator(), false)
              .factorize());
      }

      Matrix
      solve(const Matrix &right_sides,
            double /*tolerance*/,
            const bool transposed) override
      {
        Matrix solutions = mumps->solve(right_sides, transposed);

        // Round-off can hide a zero pivot from MUMPS.
        const auto square = [&](const ColumnView &v) {
          return matrix.space.communicator().sum(v.squaredNorm());
        };
        if (square(matrix.multiply(solutions.col(0), transposed) -
                   right_sides.col(0)) > 1e-4 * square(right_sides.col(0)))
          throw ComputationError(
            "The matrix is singular. Check that the boundary conditions "
            "determine the solution in every part of the mesh. If they do, "
            "round-off may have swamped it, as in a very slender solid.");
        return solutions;
      }

      std::string
      method() const override
      {
        return mumps && mumps->is_cholesky ? "Cholesky" : "LU";
      }

    private:
      bool
      has_positive_diagonal() const
      {
        return matrix.space.communicator().sum(
                 double((matrix.diagonal().array() <= 0).count())) == 0;
      }

      const SystemMatrix  &matrix;
      std::optional<Mumps> mumps;
    };
  } // namespace

  std::unique_ptr<LinearSolver>
  make_direct_solver(const SystemMatrix &matrix)
  {
    return std::make_unique<DirectSolver>(matrix);
  }
} // namespace dtm::internal
