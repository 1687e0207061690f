// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/reductor.h"

namespace dtm::internal
{
  /**
   * Extends the basis until a model keeps the options' tolerance at full solves
   * that it has not seen: random ones, and where its estimate is worst. If that
   * fails, it returns the best model, whose record says why.
   */
  template <int dim>
  Reduction
  reduce_to_tolerance(Reductor<dim> &reductor);
} // namespace dtm::internal
