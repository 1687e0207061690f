// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/nonlinear/linearization.h"

namespace dtm::internal
{
  /** What is wrong with a kernel's Jacobian. */
  struct JacobianFault
  {
    /** A sentence, which is empty if nothing is. */
    std::string description;

    /** If not, a nonlinear solve may live with it. */
    bool is_fatal = false;
  };

  /**
   * Compares a kernel's Jacobian at @p u with differences of its residual. It
   * assembles @p jacobian there, and is collective.
   */
  template <int dim>
  JacobianFault
  check_jacobian(Discretization<dim> &discretization,
                 Linearization<dim>  &jacobian,
                 const Parameter     &mu,
                 const ColumnView    &u);

  /**
   * Whether the user wrote the residual and its Jacobian as two things, or has
   * made a claim about them that the library relies on.
   */
  template <int dim>
  bool
  needs_jacobian_check(const CellKernel<dim> &kernel);
} // namespace dtm::internal
