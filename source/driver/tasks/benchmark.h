// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/online/reduced_model.h>

#include "base/text/progress.h"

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

    /** That, and the derivatives, on the fastest path. */
    double with_gradients;

    /** Of a batch on two threads over one, and the seconds to load the model.
     */
    double batch_speedup = missing;
    double load          = missing;

    /** One tuned residual and Jacobian, and the work that is counted in it. */
    double assembly       = missing;
    double assembly_flops = missing;
    double assembly_bytes = missing;

    /** Of one core. The bandwidth is for an array as large as the assembly's.
     */
    double peak_flops = missing;
    double bandwidth  = missing;

    double
    roofline_fraction() const
    {
      return std::max(assembly_flops / peak_flops, assembly_bytes / bandwidth) /
             assembly;
    }

    static constexpr double missing = std::numeric_limits<double>::quiet_NaN();
  };

  /** The paths take turns, so that a change in the machine's load hits all. */
  template <int dim>
  Timings
  benchmark(FullModel<dim>              &full,
            const ReducedModel<dim>     &model,
            InstructionSet               instruction_set,
            unsigned int                 n_rounds,
            const std::filesystem::path &scratch_file,
            const Log                   &log);
} // namespace dtm::internal
