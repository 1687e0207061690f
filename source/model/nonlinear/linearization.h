// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

namespace dtm::internal
{
  /**
   * The full model's Jacobian J at one parameter and solution. It is factorised
   * by the first solve after each reinit(), so its factors are never stale.
   *
   * In a system, a component *floats* if J does not feel a constant in it, as
   * the pressure of an enclosed flow does. Solves give it a mean of zero over
   * the reference domain. All members are collective.
   */
  template <int dim>
  class Linearization
  {
  public:
    explicit Linearization(Discretization<dim> &discretization);

    /** Assembles at @p u, and returns the residual there, before constraints.
     */
    Column
    reinit(const Parameter &mu, const ColumnView &u);

    /** Makes it J + diag(@p inertia), for a step in pseudo-time. */
    void
    add_inertia(const ColumnView &inertia);

    void
    factorize();

    /** For each residual r, the v that meets the constraints and J v = r. */
    Matrix
    solve(Matrix residuals);

    /** The same for a step of Newton's method, which need not be exact. */
    Column
    step_for(Column residual);

    /** As LinearSolver::n_iterations(). */
    unsigned int
    krylov_iterations() const
    {
      return matrix->linear_solver().n_iterations();
    }

    /** As solve(), for J^T v = r. */
    Matrix
    solve_transposed(Matrix residuals);

    /** J v for each column, which must meet the homogeneous constraints. */
    Matrix
    multiply(const MatrixView &vectors) const;

    /** |J| |v|: the size of each equation's terms. */
    Column
    term_sizes(const ColumnView &vector) const;

    Column
    diagonal() const;

    /** Restricts a residual to the equations that a solve can meet. */
    void
    condense(Eigen::Ref<Column> residual) const;

    /** Shifts the floating components to a mean of zero. */
    void
    normalize(Eigen::Ref<Column> vector) const;

    /** As LinearSolver::method(). */
    std::string
    method() const
    {
      return matrix->method();
    }

    const std::vector<unsigned int> &
    floating_components() const
    {
      return floating;
    }

  private:
    bool
    is_unfelt(unsigned int component) const;

    /** Holds one dof of a floating component, which makes the matrix regular.
     */
    void
    pin(unsigned int component);

    Matrix
    solve(Matrix residuals,
          bool   transposed,
          double tolerance = SparseSystem::exact);

    Discretization<dim>          &discretization;
    std::unique_ptr<SparseSystem> matrix;

    /** The components in which no condition or constraint fixes a constant. */
    std::vector<unsigned int> unheld;
    std::vector<unsigned int> floating;

    /** What pin() has added to the diagonal. */
    Column pins;
  };
} // namespace dtm::internal
