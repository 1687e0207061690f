// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/time/time_step.h"
#include "geometry/nodes/shape.h"
#include "geometry/nodes/validity.h"

namespace dtm::internal
{
  struct EquationSizes
  {
    /** The coefficients of a solution, and the leading ones that the Jacobian
     * is by. */
    Index n_functions;
    Index n_unknowns;

    Index n_tests;

    /** Of the kernel. */
    Index n_outputs;
    bool  is_linear;
  };

  /** The residual of the solution `basis * c`, against some test functions. */
  class TestedResidual
  {
  public:
    explicit TestedResidual(const EquationSizes &sizes)
      : sizes(sizes)
    {
    }

    virtual ~TestedResidual() = default;

    /** test^T r, and unless @p jacobian is null its derivatives. Results arrive
     * sized. */
    virtual void
    assemble(const Column &c, Column &residual, Matrix *jacobian) = 0;

    /** Of a problem in time, after each move. The @p step must live until the
     * next call. */
    virtual void
    set_step(const TimeStep &step) = 0;

    /** Allows residuals of single precision, where that is faster. */
    virtual void
    allow_rounding()
    {
    }

    const EquationSizes sizes;
  };

  /** One thread's integrals by a quadrature rule. */
  class ReducedAssembler : public TestedResidual
  {
  public:
    using TestedResidual::TestedResidual;

    /** Computes the geometry. The parameter must live until the next call. */
    [[nodiscard]] virtual std::optional<Inversion>
    move(const Shape &shape) = 0;

    /** The kernel's outputs. */
    virtual void
    outputs(const Column &c, Eigen::Ref<Column> sums) = 0;

    /**
     * Of assemble() with a Jacobian, if they are known: the operations outside
     * the physics, and the bytes of the tables that it reads.
     */
    virtual std::pair<double, double>
    flops_and_bytes(const Column & /*c*/) const
    {
      return {0, 0};
    }
  };
} // namespace dtm::internal
