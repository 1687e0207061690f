// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/equations/sensitivities.h"

namespace dtm::internal
{
  Sensitivities::Sensitivities(ReducedAssembler &assembler)
    : assembler(assembler)
    , is_square(assembler.sizes.n_tests == assembler.sizes.n_unknowns)
    , residual(assembler.sizes.n_tests)
    , jacobian(residual.size(), assembler.sizes.n_unknowns)
  {
  }

  void
  Sensitivities::evaluate(const Column &coefficients, const bool with_jacobian)
  {
    assembler.assemble(
      coefficients, residual, with_jacobian ? &jacobian : nullptr);
    if (is_square)
      equations = residual;
    else
      equations.noalias() = jacobian.transpose() * residual;
  }

  void
  Sensitivities::linearize(const Column &coefficients)
  {
    if (jacobian.cols() == 0)
      return;
    evaluate(coefficients, true);
    at_solution = equations;
    factors.compute(is_square ? jacobian : jacobian.transpose() * jacobian);
  }

  void
  Sensitivities::follow(Column &coefficients)
  {
    // J^T J is dF/dc without the term of the residual's curvature. Iterating
    // on the difference brings that in, as fast as Gauss-Newton converges.
    double last  = std::numeric_limits<double>::infinity();
    double total = 0;
    for (unsigned int iteration = 0; iteration < 50 && jacobian.cols() > 0;
         ++iteration)
      {
        evaluate(coefficients, !is_square);
        const Column step = factors.solve(at_solution - equations);
        if (!(step.norm() < last))
          return;
        coefficients.head(step.size()) += step;
        total += step.norm();
        const double next = iteration == 0 ? total : step.squaredNorm() / last;
        if (is_square || next <= 1e-6 * total)
          return;
        last = step.norm();
      }
  }
} // namespace dtm::internal
