// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/optimization/gauss_newton.h"

namespace dtm::internal
{
  GaussNewton::GaussNewton(const Index n_residuals, const Index n_unknowns)
    : residual(n_residuals)
    , jacobian(n_residuals, n_unknowns)
    , step(n_unknowns)
    , trial(n_unknowns)
  {
  }

  bool
  GaussNewton::compute_step()
  {
    // Householder's QR, written out because Eigen's allocates. The diagonal of
    // R waits in `step`.
    const Index  n         = jacobian.cols();
    const double load      = residual.norm();
    double       stiffness = 0;
    for (Index k = 0; k < n; ++k)
      stiffness = std::max(stiffness, jacobian.col(k).norm());

    for (Index k = 0; k < n; ++k)
      {
        const Index length = jacobian.rows() - k;
        auto        normal = jacobian.col(k).tail(length);
        step[k]            = -std::copysign(normal.norm(), normal[0]);
        normal[0] -= step[k];
        const double scale   = 1 / (step[k] * normal[0]);
        const auto   reflect = [&](auto &&column) {
          column += (scale * normal.dot(column)) * normal;
        };
        for (Index j = k + 1; j < n; ++j)
          reflect(jacobian.col(j).tail(length));
        reflect(residual.tail(length));
      }
    last_weakest_pivot = n > 0 ? step.cwiseAbs().minCoeff() / stiffness : 1;
    last_misfit =
      load > 0 ? residual.tail(residual.size() - n).norm() / load : 0;

    for (Index k = n - 1; k >= 0; --k)
      {
        step[k] = -residual[k] / step[k];
        residual.head(k) += step[k] * jacobian.col(k).head(k);
      }
    last_amplification = load > 0 ? step.norm() * stiffness / load : 0;
    return step.allFinite();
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
                     const double      tolerance)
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
            function.evaluate(trial, residual, &jacobian);
            if (residual.norm() <= (1 + 1e-9) * norm)
              break;
          }
        x = trial;
      }
    return {false, max_iterations};
  }
} // namespace dtm::internal
