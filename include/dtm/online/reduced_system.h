// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/algebra/gauss_newton.h>
#include <dtm/online/reduced_assembler.h>
#include <dtm/online/reduced_norms.h>

namespace dtm::internal
{
  /**
   * The reduced equations on one sample: find the modes' coefficients that
   * minimise |test^T r|. With the modes as test functions, that is Galerkin's
   * method. If the sample is spread over ranks, the members are collective.
   */
  class ReducedSystem : private ResidualFunction
  {
  public:
    template <int dim>
    ReducedSystem(const BoundSample<dim> &bound,
                  const unsigned int      n_modes,
                  const QueryOptions     &options      = {},
                  const Communicator     &communicator = Communicator())
      : assembler(make_assembler(bound, n_modes, options))
      , communicator(communicator)
      , is_linear(bound.problem.kernel->is_linear())
      , gauss_newton(bound.sample.test.cols(), n_modes)
      , unknowns(n_modes)
      , trial(bound.sample.basis.cols())
      , refined(n_modes)
    {
    }

    /**
     * Solves on the shape that the assembler has been moved to. @p coefficients
     * comes in with a first guess for the modes, followed by those of the lift.
     * The @p norms say when a nonlinear solve's steps are short enough.
     */
    GaussNewton::Outcome
    solve(Column &coefficients, const ReducedNorms &norms);

    const std::unique_ptr<ReducedAssembler> assembler;

  private:
    /** Of a linear system, from its solution in `unknowns`. */
    bool
    is_singular();

    void
    evaluate(const Column &x, Column &residual, Matrix *jacobian) override;

    Communicator communicator;
    bool         is_linear;
    GaussNewton  gauss_newton;
    Column       unknowns;
    Column       trial;
    Column       refined;
  };
} // namespace dtm::internal
