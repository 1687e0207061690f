// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/grid/tria.h>

#include "boundary_ids.h"
#include "profile.h"

namespace polar
{
  /** What the sizes of the cells follow. */
  struct Resolution
  {
    double reynolds_number;
    bool   is_turbulent;

    /** The number of cells in each direction grows with it. */
    double density = 1;
  };

  /** On a turbulent flat plate, by the seventh-power law. */
  inline double
  friction_velocity(const double reynolds_number)
  {
    return std::sqrt(0.013 / std::pow(reynolds_number, 1. / 7));
  }

  /**
   * A C-shaped mesh of quadrilaterals on the profile's coordinate lines, with
   * curved cells. Its seam follows the wake at an angle of zero.
   */
  void
  make_c_mesh(const Profile            &profile,
              const Resolution         &resolution,
              dealii::Triangulation<2> &triangulation);
} // namespace polar
