// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

#include <optional>

namespace dtm::internal
{
  /** An objective, then constraints, with a row of derivatives for each. */
  struct Evaluation
  {
    Column values;
    Matrix gradients;
  };

  /** Empty where it is undefined. Gradients are needed only if asked for. */
  using SmoothFunctions =
    std::function<std::optional<Evaluation>(const Column &x,
                                            bool          with_gradients)>;

  /**
   * Minimises the objective over the unit cube from @p start, with each
   * constraint between its @p lower and @p upper bound, by Trilinos ROL's trust
   * regions and augmented Lagrangian. All should vary by about 1 over the cube.
   * It asks for no more digits than the values have above their @p noise.
   */
  Column
  minimize(const SmoothFunctions &functions,
           const Column          &start,
           const Column          &lower,
           const Column          &upper,
           double                 noise = 0);
} // namespace dtm::internal
