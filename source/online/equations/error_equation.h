// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/optimization/gauss_newton.h"
#include "online/equations/reduced_assembler.h"

#include <memory>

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
   * many points. T^T J Z takes few, and has a rule of its own here.
   */
  class ErrorEquation : private ResidualFunction
  {
  public:
    /** Its unknowns are the answer's modes and the error modes. */
    explicit ErrorEquation(std::unique_ptr<ReducedAssembler> of_matrix)
      : assembler(std::move(of_matrix))
      , correction(Column::Zero(assembler->sizes.n_functions))
      , gauss_newton(assembler->sizes.n_tests, assembler->sizes.n_unknowns)
      , unknowns(assembler->sizes.n_unknowns)
      , tested(assembler->sizes.n_tests)
      , state(correction)
    {
    }

    /**
     * On the shape that the assembler has been moved to, for u in the wide
     * basis and T^T r. False if the matrix is singular.
     */
    bool
    solve(const Column &coefficients, const ColumnView &tested_residual)
    {
      // A linear problem has one matrix, and zeros cost nothing to interpolate.
      if (!assembler->sizes.is_linear)
        state = coefficients;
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
      return jacobian.size() > 0 ?
               std::sqrt(jacobian.colwise().squaredNorm().maxCoeff()) :
               0;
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
