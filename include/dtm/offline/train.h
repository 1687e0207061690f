// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>
#include <dtm/online/reduced_model.h>

namespace dtm
{
  /**
   * The offline stage: snapshots, bases and quadrature rules, for the problem
   * and the mesh of @p full. On a distributed mesh it is collective, and every
   * rank gets the same model. The model may outlive @p full and its mesh.
   * @code
   * dtm::TrainingOptions options;
   * options.n_modes = 10; // or: options.tolerance = 1e-3;
   * dtm::train(full, options).save("model.h5");
   * @endcode
   *
   * A snapshot whose solve fails is left out, and a model that misses its
   * tolerance is still returned. Both give warnings: see ReducedModel::info().
   * @throws InputError if one of the @p options is out of range; if given or
   * stored snapshots do not fit; if a part of the shape map holds no node; if
   * the kernel fails its checks, as when it gives other results on sampled
   * cells; if the Dirichlet data is not affine as declared; or as
   * FullModel::solve() does.
   * @throws InvertedCellError if a snapshot's shape or a corner of the box
   * inverts a cell.
   * @throws ComputationError if no snapshot can be computed or stored, or if
   * the reduced equations cannot be solved.
   */
  template <int dim>
  ReducedModel<dim>
  train(FullModel<dim>        &full,
        const TrainingOptions &options = TrainingOptions());
} // namespace dtm
