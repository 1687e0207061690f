// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/equations/reduced_system.h"

namespace dtm::internal
{
  namespace
  {
    double
    step_tolerance(const Column &coefficients, const ReducedNorms &norms)
    {

      constexpr double round_off = 1e-13;

      if (norms.is_empty())
        return norms.last_step * coefficients.norm() + 1e-14;

      const FieldNorms fields = norms.of(coefficients);
      return norms.last_step * fields.sizes(norms.least_sizes).minCoeff() +
             round_off *
               std::max(
                 fields.wholes.maxCoeff(),
                 coefficients.head(coefficients.size() - norms.n_lift_terms)
                   .norm());
    }
  } // namespace

  GaussNewton::Outcome
  ReducedSolver::solve(Column &coefficients, const ReducedNorms &norms)
  {
    trial = coefficients;
    if (is_linear)
      unknowns.setZero();
    else
      unknowns = coefficients.head(unknowns.size());
    // Models before format 3 keep the very steps that they took.
    auto outcome = is_linear ?
                     gauss_newton.solve_linear(*this, unknowns) :
                     gauss_newton.solve(*this,
                                        unknowns,
                                        step_tolerance(coefficients, norms),
                                        !norms.is_empty());
    if (is_linear && outcome.converged && is_singular())
      outcome.converged = false;
    coefficients.head(unknowns.size()) = unknowns;
    return outcome;
  }

  bool
  ReducedSolver::is_singular()
  {
    // With more tests than modes, a load that nothing balances is just left
    // over.
    constexpr double suspect_pivot = 1e-9, largest_misfit = 0.5;
    if (gauss_newton.weakest_pivot() < suspect_pivot &&
        gauss_newton.misfit() > largest_misfit)
      return true;

    // Round-off hides a zero pivot, and a high contrast has tiny ones by right.
    // They differ in that solving again moves a solution made of round-off.
    constexpr double suspect_amplification = 1e9, largest_move = 1e-3;
    if (gauss_newton.amplification() < suspect_amplification)
      return false;

    // A few points can leave the square of a gradient's round-off for a pivot,
    // which is the same in every solve.
    if (constexpr double beyond_any_contrast = 1e22;
        gauss_newton.amplification() > beyond_any_contrast)
      return true;
    refined = unknowns;
    return !gauss_newton.solve_linear(*this, refined).converged ||
           (refined - unknowns).norm() > largest_move * unknowns.norm();
  }

  void
  ReducedSolver::evaluate(const Column &x, Column &residual, Matrix *jacobian)
  {
    trial.head(x.size()) = x;
    equations.assemble(trial, residual, jacobian);
  }
} // namespace dtm::internal
