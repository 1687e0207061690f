// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/basis/basis.h"
#include "offline/quadrature/empirical_quadrature.h"

namespace dtm::internal
{
  /** As ReducedData has them. */
  struct EstimatorRules
  {
    CellSample residual;
    CellSample error_matrix;
  };

  /**
   * Trains the two estimates of a reduced solution with @p n_modes. One is the
   * paper's, of the residual's dual norm: |sum rho_k Y_k^T r_k|, where Y is the
   * POD of the residuals' Riesz representers. The other is the ErrorEquation,
   * in the basis and the tests of @p wide.
   *
   * The first @p n_training of the @p states give the space and the rows. The
   * stopping rule looks at all of them.
   */
  template <int dim>
  EstimatorRules
  train_estimator_rules(const Basis<dim>                &basis,
                        FullQuadrature<dim>             &wide,
                        const ReducedNorms              &norms,
                        unsigned int                     n_modes,
                        const std::vector<ReducedState> &states,
                        std::size_t                      n_training,
                        RuleStarts                      &starts,
                        Log                             &log);
} // namespace dtm::internal
