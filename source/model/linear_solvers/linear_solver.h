// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>

#include "model/linear_solvers/system_matrix.h"

namespace dtm::internal
{
  /** A Krylov method gains nothing, though the matrix may be regular. */
  struct StalledIteration : ComputationError
  {
    using ComputationError::ComputationError;
  };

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

    /** Whether a rough solve saves so much that Newton's method should ask for
     * one. */
    virtual bool
    suits_inexact_steps() const
    {
      return false;
    }

    /** The Krylov iterations of the last solve(). */
    virtual unsigned int
    n_iterations() const
    {
      return 0;
    }
  };

  /** A system of one Lagrange element, of a degree above 1. */
  struct NodalElement
  {
    /** None if the @p element is of another kind. */
    template <int dim>
    static std::optional<NodalElement>
    of(const dealii::FiniteElement<dim> &element);

    /** The cell's dof for each component (row) and node. */
    Eigen::ArrayXXi dofs;

    /** The shape functions of degree 1 (rows) at the nodes, which begin with
     * the vertices. */
    Matrix linear_shapes;
  };

  /** What only an iterative solver has to be told. */
  struct KrylovHints
  {
    unsigned int n_components;
    bool         is_symmetric;

    /** Of a solid. */
    Matrix rigid_motions = {};

    /** Of coupled fields. */
    std::optional<NodalElement> element = {};
  };

  /** MUMPS: Cholesky's method while the matrix is symmetric and definite, else
   * LU. */
  std::unique_ptr<LinearSolver>
  make_direct_solver(const SystemMatrix &matrix);

  /** CG or GMRES from AztecOO, with ML's multigrid. Its coarse levels hold the
   * rigid motions or, if there are none, each component's constant. */
  std::unique_ptr<LinearSolver>
  make_multigrid_solver(const SystemMatrix &matrix, KrylovHints hints);

  /** GMRES from AztecOO, with a direct solve in the elements of degree 1 and
   * ILU on the nodes. */
  std::unique_ptr<LinearSolver>
  make_two_level_solver(const SystemMatrix &matrix,
                        const NodalElement &element);
} // namespace dtm::internal
