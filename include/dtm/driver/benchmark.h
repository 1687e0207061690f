// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/progress.h>
#include <dtm/online/reduced_model.h>

namespace dtm::internal
{
  /** Median seconds per query, on one thread. NaN if a path does not exist. */
  struct Timings
  {
    double full_solve;
    double full_quadrature;
    double fevalues;
    double tuned;
    double tuned_with_estimate;
  };

  /** The paths take turns, so that a change in the machine's load hits all. */
  template <int dim>
  Timings
  benchmark(FullModel<dim>          &full,
            const ReducedModel<dim> &model,
            InstructionSet           instruction_set,
            unsigned int             n_rounds,
            const Log               &log);
} // namespace dtm::internal
