// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

// Checks of solutions that the library did not compute. Both are collective.

namespace dtm::internal
{
  /**
   * Throws an InputError, which begins with @p subject, unless @p solution has
   * the right length, is finite, and meets the boundary values and constraints.
   */
  template <int dim>
  void
  check_solution(const Discretization<dim>    &discretization,
                 const Parameter              &mu,
                 const dealii::Vector<double> &solution,
                 const std::string            &subject);

  /** The kernel's residual, over that of the boundary values alone. */
  template <int dim>
  double
  relative_residual(Discretization<dim> &discretization,
                    const Parameter     &mu,
                    const ColumnView    &u);
} // namespace dtm::internal
