// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>

#include "model/scales/solution_norm.h"
#include "online/assembly/lift_coefficients.h"

namespace dtm::internal
{
  /** The function that carries the Dirichlet data: e(mu) = basis * terms(mu).
   */
  struct Lifting
  {
    /** The same on every rank. */
    LiftTerms terms;

    /** The paper's W. */
    Matrix basis;
  };

  /** The data is fitted at @p parameters, which cost no solve. */
  template <int dim>
  Lifting
  train_lifting(Discretization<dim>           &discretization,
                const SolutionNorm<dim>       &norm,
                const std::vector<Parameter>  &parameters,
                const std::function<Column()> &central_snapshot,
                const TrainingOptions         &options);
} // namespace dtm::internal
