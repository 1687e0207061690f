// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/linearization.h>

namespace dtm::internal
{
  /**
   * Compares a kernel's Jacobian at @p u with differences of its residual,
   * using
   * @p jacobian as scratch. It is collective.
   *
   * Throws an InputError if their signs are opposite, or if a linear kernel's
   * two do not fit. A nonlinear solve may live with a misfit, so that is
   * returned as a sentence. The result is empty if they fit.
   */
  template <int dim>
  std::string
  check_jacobian(Discretization<dim> &discretization,
                 Linearization<dim>  &jacobian,
                 const Parameter     &mu,
                 const ColumnView    &u);

  /** Whether the user wrote the residual and its Jacobian as two things. */
  template <int dim>
  bool
  has_own_jacobian(const CellKernel<dim> &kernel);
} // namespace dtm::internal
