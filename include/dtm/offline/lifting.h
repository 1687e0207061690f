// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/solution_norm.h>
#include <dtm/offline/training_options.h>

namespace dtm::internal
{
  /**
   * The lift of the Dirichlet data h by empirical interpolation:
   * e(mu) = basis * h(points; mu).
   */
  struct Lifting
  {
    /** The same on every rank. */
    DirichletPoints points;

    /** The paper's W. Column m is 1 at point m, and 0 at the others. */
    Matrix basis;
  };

  template <int dim>
  Lifting
  train_lifting(Discretization<dim>          &discretization,
                const SolutionNorm<dim>      &norm,
                const std::vector<Parameter> &parameters,
                double                        tolerance,
                BoundaryNorm                  boundary_norm);
} // namespace dtm::internal
