// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/optimization/gauss_newton.h"
#include "online/assembly/reduced_assembler.h"
#include "online/equations/reduced_norms.h"

namespace dtm::internal
{
  /**
   * Finds the modes' coefficients that minimise |test^T r|. With the modes as
   * test functions, that is Galerkin's method.
   */
  class ReducedSolver : private ResidualFunction
  {
  public:
    /** The @p equations integrate over this @p sample, and must outlive it. */
    ReducedSolver(TestedResidual    &equations,
                  const CellSample  &sample,
                  const unsigned int n_modes,
                  const bool         is_linear)
      : equations(equations)
      , is_linear(is_linear)
      , gauss_newton(sample.test.cols(), n_modes)
      , unknowns(n_modes)
      , trial(sample.basis.cols())
      , refined(n_modes)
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
    template <int dim>
    ReducedSystem(const BoundSample<dim> &bound,
                  const unsigned int      n_modes,
                  const QueryOptions     &options = {})
      : assembler(make_assembler(bound, n_modes, options))
      , solver(*assembler,
               bound.sample,
               n_modes,
               bound.problem.kernel->is_linear())
    {
    }

    const std::unique_ptr<ReducedAssembler> assembler;
    ReducedSolver                           solver;
  };
} // namespace dtm::internal
