// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/basis/basis.h"
#include "offline/checks/output_sizes.h"
#include "offline/quadrature/full_quadrature.h"
#include "online/peak_candidates.h"

namespace dtm::internal
{
  struct PeakChoice
  {
    PeakCandidates candidates;

    /** The root mean square of what they miss of each maximum, relative. */
    Column noise;
  };

  /**
   * Chooses the nodes at which the maxima lie, by looking at the whole mesh at
   * each of the @p states. A hot spot that comes near a maximum gets nodes too,
   * since it may take over between them. The states are as train_output_rule()
   * takes them. It is collective.
   */
  template <int dim>
  PeakChoice
  choose_peak_candidates(const Basis<dim>                &basis,
                         FullQuadrature<dim>             &wide,
                         const OutputSizes               &sizes,
                         const std::vector<ReducedState> &states,
                         double                           accuracy,
                         Log                             &log);
} // namespace dtm::internal
