// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/nonlinear/linearization.h"
#include "model/scales/solution_norm.h"

namespace dtm::internal
{
  /**
   * Weights the fields of @p norm so that each typically varies by 1 over the
   * domain, and their equations by the relative error that a residual causes.
   * No unit is left in the product or in LSPG's test norm. It is collective.
   *
   * @p typical comes in with each field's typical variation, unweighted.
   */
  template <int dim>
  void
  balance_fields(Discretization<dim> &discretization,
                 Linearization<dim>  &jacobian,
                 FieldValues          typical,
                 SolutionNorm<dim>   &norm);
} // namespace dtm::internal
