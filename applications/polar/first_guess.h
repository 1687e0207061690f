// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include "mesh.h"

namespace polar
{
  /**
   * Where a cold turbulent solve starts: a boundary layer by the law of the
   * wall, with more eddy viscosity than it will keep. From a uniform flow, the
   * layer would be laminar at first, and separate.
   */
  std::function<double(const dealii::Point<2> &, unsigned int component)>
  first_guess(const Profile &profile, double reynolds_number);

  /** The way to a high angle. A sudden start there would stall the profile. */
  std::vector<dtm::Parameter>
  lower_angles(dtm::Parameter mu);
} // namespace polar
