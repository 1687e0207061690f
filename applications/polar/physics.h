// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/cell_kernel.h>

namespace polar
{
  /** The flow's equations, with the outputs `moment`, about the @p pivot, and
   * `area`. */
  std::shared_ptr<const dtm::CellKernel<2>>
  make_profile_kernel(double                  viscosity,
                      bool                    is_turbulent,
                      const dealii::Point<2> &pivot);
} // namespace polar
