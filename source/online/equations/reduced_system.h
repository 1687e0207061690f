// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/optimization/gauss_newton.h"
#include "online/equations/reduced_assembler.h"
#include "online/equations/reduced_norms.h"

#include <memory>

namespace dtm::internal
{
  /**
   * Finds the modes' coefficients that minimise |test^T r|. With the modes as
   * test functions, that is Galerkin's method.
   */
  class ReducedSolver : private ResidualFunction
  {
  public:
    /** The @p equations must outlive it. */
    explicit ReducedSolver(TestedResidual &equations)
      : equations(equations)
      , is_linear(equations.sizes.is_linear)
      , gauss_newton(equations.sizes.n_tests, equations.sizes.n_unknowns)
      , unknowns(equations.sizes.n_unknowns)
      , trial(equations.sizes.n_functions)
      , refined(unknowns.size())
    {
    }

    /**
     * Solves on the shape that the equations have been moved to. @p
     * coefficients comes in with a first guess for the modes, followed by those
     * of the lift. The @p norms say when a nonlinear solve's steps are short
     * enough.
     */
    GaussNewton::Outcome
    solve(Column &coefficients, const ReducedNorms &norms);

  private:
    /** Of a linear system, from its solution in `unknowns`. */
    bool
    is_singular();

    void
    evaluate(const Column &x, Column &residual, Matrix *jacobian) override;

    TestedResidual &equations;
    bool            is_linear;
    GaussNewton     gauss_newton;
    Column          unknowns;
    Column          trial;
    Column          refined;
  };

  /** The reduced equations on one sample, with their solver. */
  struct ReducedSystem
  {
    explicit ReducedSystem(std::unique_ptr<ReducedAssembler> equations)
      : assembler(std::move(equations))
      , solver(*assembler)
    {
    }

    const std::unique_ptr<ReducedAssembler> assembler;
    ReducedSolver                           solver;
  };
} // namespace dtm::internal
