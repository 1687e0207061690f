// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/basis/basis.h"
#include "online/reduced_data.h"

namespace dtm::internal
{
  /**
   * For a nonlinear model that has its solve's rule, so that most queries take
   * one Jacobian.
   *
   * Reduced solves are cheap, so the first guess is fitted anew to many of
   * them, and kept if it proves nearer. Then it measures how much of the error
   * a step leaves, and sets ReducedNorms::last_step to the longest after which
   * that is negligible.
   */
  template <int dim>
  void
  shorten_iteration(const Basis<dim> &basis, ReducedData &data);
} // namespace dtm::internal
