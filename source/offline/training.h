// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/reductor.h"

namespace dtm::internal
{
  /** Without a tolerance, a larger error earns a warning. */
  constexpr double ordinary_error = 0.01;

  /** The model that the reductor's options ask for, by size or by tolerance. */
  template <int dim>
  ReducedModel<dim>
  train_model(Reductor<dim> &reductor);
} // namespace dtm::internal
