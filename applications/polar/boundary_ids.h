// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/base/types.h>

namespace polar
{
  enum BoundaryId : dealii::types::boundary_id
  {
    far_field = 0,
    outflow   = 1,
    surface   = 2,

    /** The face of a blunt trailing edge. */
    base = 3
  };
} // namespace polar
