// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/empirical_quadrature.h>
#include <dtm/offline/full_quadrature.h>
#include <dtm/offline/training.h>

namespace dtm::internal
{
  /** A parameter, and a reduced solution there. */
  struct ReducedState
  {
    Parameter mu;
    Column    coefficients;
  };

  /**
   * Trains the quadrature rule of the reduced solve. Its rows are the cells'
   * volumes and, at each snapshot's parameter, their shares of A^-1 Z^T r: the
   * change in the coefficients that a wrong weight would cause.
   */
  template <int dim>
  class SolveRuleTrainer
  {
  public:
    SolveRuleTrainer(Training<dim>       &training,
                     FullQuadrature<dim> &full_quadrature,
                     unsigned int         n_modes);

    CellSample
    train(const StoppingRule &stopping_rule);

  private:
    /** The worst error of the coefficients, over the projection error. */
    double
    error(const CellSample &rule) const;

    Training<dim>       &training;
    FullQuadrature<dim> &full_quadrature;
    unsigned int         n_modes;
    EmpiricalQuadrature  quadrature;

    /** The full-quadrature solutions, and the error that each is measured in.
     */
    std::vector<ReducedState> references;
    std::vector<double>       scales;
  };
} // namespace dtm::internal
