// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training.h>

namespace dtm::internal
{
  /**
   * The functions that test the residual in the reduced solve. Galerkin's are
   * the modes. LSPG's are the POD of the Riesz representers of J z, for each
   * mode z and the Jacobian J at snapshots that are spread over the box.
   */
  template <int dim>
  class TestSpaces
  {
  public:
    /** Prepares the spaces of all sizes up to @p max_modes. */
    TestSpaces(Training<dim> &training, unsigned int max_modes);

    Matrix
    for_modes(unsigned int n_modes) const;

  private:
    Training<dim> &training;

    /** Mode after mode, so that a smaller basis needs only the first ones. */
    SnapshotSpan representers;
    Index        n_snapshots = 0;
  };
} // namespace dtm::internal
