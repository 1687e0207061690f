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
   * volumes and their shares of Y^T r, at the projected snapshots and at some
   * more reduced solutions. Galerkin's rows are multiplied by the inverse
   * reduced Jacobian, and so give the coefficients' change for a wrong weight.
   */
  template <int dim>
  class SolveRuleTrainer
  {
  public:
    SolveRuleTrainer(Training<dim>       &training,
                     FullQuadrature<dim> &full_quadrature,
                     const Regression    &first_guess);

    CellSample
    train(const StoppingRule &stopping_rule);

  private:
    /** Solves with all cells from @p start. Its error counts in units of @p
     * scale. */
    void
    add_reference(ReducedState start, double scale);

    /** At the parameter of the last reference. */
    void
    add_rows(const Column &coefficients);

    /** The worst error of the coefficients, over the projection error. */
    double
    error(const CellSample &rule) const;

    Training<dim>       &training;
    FullQuadrature<dim> &full_quadrature;
    const Regression    &first_guess;
    unsigned int         n_modes;
    EmpiricalQuadrature  quadrature;

    /** The full-quadrature solutions, and the error that each is measured in.
     */
    std::vector<ReducedState> references;
    std::vector<double>       scales;
  };
} // namespace dtm::internal
