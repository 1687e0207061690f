// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <ostream>
#include <vector>

namespace dtm
{
  /** How the full model's linear systems are solved. */
  enum class LinearSolver
  {
    /**
     * MUMPS, which keeps its symbolic work. A matrix that turns out symmetric
     * and positive definite gets Cholesky's factorisation, and any other LU.
     */
    direct,

    /**
     * A Krylov method, for large problems: CG if the kernel says that it is
     * symmetric, and else GMRES. One field gets ML's multigrid. Several fields
     * of one degree, as in a flow, get two levels: ILU, and a direct solve in
     * the elements of degree 1.
     */
    multigrid
  };

  /** How a nonlinear problem is solved at full order. */
  struct NonlinearOptions
  {
    /** The final residual, relative to that of the problem's initial guess. */
    double tolerance = 1e-9;

    /** Jacobians for one parameter, on one mesh. */
    unsigned int max_iterations = 200;

    /** The first pseudo-time step from the initial guess, in local time steps.
     */
    double initial_cfl = 2;

    /** The longest continuation step, as a fraction of each parameter's range.
     */
    double max_step = 0.125;

    /** Where each iteration is reported. Null for silence. */
    std::ostream *log = nullptr;
  };

  /** What a full solve did at its own parameter, on its own mesh. */
  struct SolveStatistics
  {
    /** Newton and pseudo-time steps, each with a new Jacobian. */
    unsigned int iterations = 0;

    /** Cheaper steps, with the last Jacobian's factors. */
    unsigned int chord_steps = 0;

    /** Spent on the Jacobians of those iterations. */
    double assembly_seconds      = 0;
    double factorization_seconds = 0;

    /** At the start and after each step, relative as the tolerance is. */
    std::vector<double> residuals;

    /** The Krylov iterations of each step with a new Jacobian, if it had any.
     */
    std::vector<unsigned int> krylov_iterations = {};
  };
} // namespace dtm
