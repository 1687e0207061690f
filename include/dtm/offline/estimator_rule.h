// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/solve_rule.h>

namespace dtm::internal
{
  /**
   * Trains the estimate of the residual's dual norm, |sum rho_k Y_k^T r_k|. The
   * test space Y is the POD of the residuals' Riesz representers.
   *
   * The first @p n_training of the @p states give the space and the rows. The
   * stopping rule looks at all of them.
   */
  template <int dim>
  CellSample
  train_estimator_rule(Training<dim>                   &training,
                       FullQuadrature<dim>             &full_quadrature,
                       const std::vector<ReducedState> &states,
                       std::size_t                      n_training);
} // namespace dtm::internal
