// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>
#include <dtm/online/reduced_model.h>

namespace dtm
{
  /**
   * The offline stage: snapshots, bases and quadrature rules. On a distributed
   * mesh it is collective, and every rank gets the same model.
   * @code
   * dtm::TrainingOptions options;
   * options.n_modes = 10;
   * dtm::train(full, options).save("model.h5");
   * @endcode
   */
  template <int dim>
  ReducedModel<dim>
  train(FullModel<dim>        &full,
        const TrainingOptions &options = TrainingOptions());
} // namespace dtm
