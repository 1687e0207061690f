// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/offline/model_builder.h>
#include <dtm/offline/train.h>

namespace dtm
{
  template <int dim>
  ReducedModel<dim>
  train(FullModel<dim> &full, const TrainingOptions &options)
  {
    internal::Training<dim> training(full, options, options.n_modes);
    const unsigned int      n_modes = training.n_modes_for(options.n_modes);
    // Its own statement, so that the test spaces' memory is freed early.
    internal::ModelBuilder<dim> builder(
      training, internal::TestSpaces<dim>(training, n_modes), n_modes);
    return builder.build();
  }

  template ReducedModel<1>
  train(FullModel<1> &, const TrainingOptions &);
  template ReducedModel<2>
  train(FullModel<2> &, const TrainingOptions &);
  template ReducedModel<3>
  train(FullModel<3> &, const TrainingOptions &);
} // namespace dtm
