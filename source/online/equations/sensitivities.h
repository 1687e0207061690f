// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/equations/reduced_system.h"

#include <Eigen/LU>

namespace dtm::internal
{
  /**
   * How the reduced solution follows the parameter. It solves F(mu, c) = 0,
   * where F is the tested residual r, or J^T r for a least-squares problem. So
   * dc = -(dF/dc)^-1 dF/dmu, with dF/dmu from a difference on the sampled
   * cells.
   */
  class Sensitivities
  {
  public:
    explicit Sensitivities(ReducedAssembler &assembler);

    /** At a solution, with the assembler on its shape. */
    void
    linearize(const Column &coefficients);

    /**
     * With the assembler on a nearby shape, and the lift's coefficients changed
     * to match, moves those of the modes to first order.
     */
    void
    follow(Column &coefficients);

  private:
    void
    evaluate(const Column &coefficients, bool with_jacobian);

    ReducedAssembler           &assembler;
    bool                        is_square;
    Column                      residual;
    Matrix                      jacobian;
    Column                      equations;
    Column                      at_solution;
    Eigen::PartialPivLU<Matrix> factors;
  };
} // namespace dtm::internal
