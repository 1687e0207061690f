// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/optimization/gauss_newton.h"
#include "online/assembly/reduced_assembler.h"

namespace dtm::internal
{
  /** @p coefficients in a basis with more modes, which get zeros. */
  inline void
  widen(const ColumnView  &coefficients,
        const Index        n_modes,
        Eigen::Ref<Column> wide)
  {
    const Index n_terms = coefficients.size() - n_modes;
    wide.setZero();
    wide.head(n_modes) = coefficients.head(n_modes);
    wide.tail(n_terms) = coefficients.tail(n_terms);
  }

  /**
   * The error e of a reduced solution u meets J(u) e = -r(u), to first order.
   * This solves that in a basis with a few more modes than u has: it minimises
   * |T^T (J Z d + r)|. As J follows the parameter, so does the estimate Z d.
   *
   * T^T r is what is left when large terms cancel, and takes the estimator's
   * many cells. T^T J Z takes few, and has a rule of its own here.
   */
  class ErrorEquation : private ResidualFunction
  {
  public:
    template <int dim>
    ErrorEquation(const BoundSample<dim> &bound,
                  const unsigned int      n_modes,
                  const QueryOptions     &options = {})
      : assembler(make_assembler(bound, n_modes, options))
      , correction(Column::Zero(bound.sample.basis.cols()))
      , gauss_newton(bound.sample.test.cols(), n_modes)
      , unknowns(n_modes)
      , tested(bound.sample.test.cols())
      , state(correction.size())
    {
    }

    /**
     * On the shape that the assembler has been moved to, for u in the wide
     * basis and T^T r. False if the matrix is singular.
     */
    bool
    solve(const Column &coefficients, const ColumnView &tested_residual)
    {
      state  = coefficients;
      tested = tested_residual;
      unknowns.setZero();
      const bool is_solved =
        gauss_newton.solve_linear(*this, unknowns).converged;
      correction.head(unknowns.size()) = unknowns;
      return is_solved;
    }

    /** About the norm of a Jacobian between orthonormal bases. */
    static double
    stiffness_of(const Matrix &jacobian)
    {
      return jacobian.size() > 0 ? jacobian.colwise().norm().maxCoeff() : 0;
    }

    const std::unique_ptr<ReducedAssembler> assembler;

    /** The last solve's d, followed by zeros for the lift. */
    Column correction;

    /** Of the last solve's matrix. */
    double stiffness = 0;

  private:
    void
    evaluate(const Column & /*x*/, Column &residual, Matrix *jacobian) override
    {
      assembler->assemble(state, residual, jacobian);
      residual  = tested;
      stiffness = stiffness_of(*jacobian);
    }

    GaussNewton gauss_newton;
    Column      unknowns;
    Column      tested;
    Column      state;
  };
} // namespace dtm::internal
