// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/text/progress.h"
#include "online/reduced_data.h"

namespace dtm::internal
{
  /**
   * Gives a model with a rule on points its ShapeTerms, if the displacement of
   * its nodes has a low rank over the box.
   *
   * The terms are a POD down to round-off, and empirical interpolation picks
   * the probes. They are kept only if they hold at several hundred further
   * parameters, and hardly change the model's answers. It does not communicate.
   */
  template <int dim>
  void
  compress_shapes(const Problem<dim> &problem,
                  std::uint64_t       seed,
                  ReducedData        &data,
                  const Log          &log);
} // namespace dtm::internal
