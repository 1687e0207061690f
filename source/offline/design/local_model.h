// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/optimize.h>

namespace dtm::internal
{
  /**
   * A model for a twentieth of the @p bounds on each side of @p mu, or less if
   * shapes invert there. Its basis is the @p solution and its derivatives, and
   * two corners check it. Under a tolerance it is trained to that instead, with
   * error bars. It is collective.
   */
  template <int dim>
  ReducedModel<dim>
  train_around(FullModel<dim>               &full,
               const ParameterBox           &bounds,
               const Parameter              &mu,
               const dealii::Vector<double> &solution,
               TrainingOptions               options);
} // namespace dtm::internal
