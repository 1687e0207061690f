// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/optimization/gauss_newton.h"

namespace dtm::internal
{
  GaussNewton::GaussNewton(const Index n_residuals, const Index n_unknowns)
    : residual(n_residuals)
    , jacobian(n_residuals, n_unknowns)
    , factors(n_unknowns)
    , step(n_unknowns)
    , chord(n_unknowns)
    , trial(n_unknowns)
  {
  }

  bool
  GaussNewton::compute_step()
  {
    const bool   has_columns = jacobian.cols() > 0;
    const double load        = residual.norm();
    const double stiffness =
      has_columns ? std::sqrt(jacobian.colwise().squaredNorm().maxCoeff()) : 0;

    factors.factorize(jacobian);
    const double rest  = factors.minimize(jacobian, residual, step);
    last_weakest_pivot = has_columns ? factors.smallest_pivot() / stiffness : 1;
    last_misfit        = load > 0 ? rest / load : 0;
    last_amplification = load > 0 ? step.norm() * stiffness / load : 0;
    return step.allFinite();
  }

  void
  GaussNewton::follow_chord(ResidualFunction &function, const double tolerance)
  {
    // The old Jacobian's own error limits the gain, for a least-squares
    // problem.
    constexpr double least_contraction = 0.25, most_gain = 1e-2;

    const double enough = std::max(30 * tolerance, most_gain * step.norm());
    for (double last = step.norm(); last > enough; last = chord.norm())
      {
        function.evaluate(trial, residual, nullptr);
        factors.minimize(jacobian, residual, chord);
        if (!(chord.norm() < least_contraction * last))
          return;
        trial += chord;
      }
  }

  GaussNewton::Outcome
  GaussNewton::solve_linear(ResidualFunction &function, Column &x)
  {
    function.evaluate(x, residual, &jacobian);
    const bool solved = compute_step();
    x += step;
    return {solved, 1};
  }

  GaussNewton::Outcome
  GaussNewton::solve(ResidualFunction &function,
                     Column           &x,
                     const double      tolerance,
                     const bool        reuses_jacobian)
  {
    constexpr unsigned int max_iterations = 100;
    function.evaluate(x, residual, &jacobian);
    for (unsigned int iteration = 1; iteration <= max_iterations; ++iteration)
      {
        const double norm = residual.norm();
        if (!compute_step())
          return {false, iteration};
        if (step.norm() <= tolerance)
          {
            x += step;
            return {true, iteration};
          }

        // The slack lets the last steps pass, whose gain is below round-off.
        for (double length = 1;; length /= 2)
          {
            // At a kink of r, the minimum can lie within a step that never gets
            // short.
            if (length * step.norm() <= tolerance || length < 1e-6)
              return {residual.allFinite() && step.norm() <= 1e3 * tolerance,
                      iteration};
            trial = x + length * step;
            if (reuses_jacobian && length == 1)
              follow_chord(function, tolerance);
            function.evaluate(trial, residual, &jacobian);
            if (residual.norm() <= (1 + 1e-9) * norm)
              break;
          }
        x = trial;
      }
    return {false, max_iterations};
  }
} // namespace dtm::internal
