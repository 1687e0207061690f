// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "boundaries.h"

// The section Forces.
namespace flow
{
  void
  declare_forces(dtm::Settings &settings);

  template <int dim>
  std::vector<dtm::Reaction<dim>>
  forces(const dtm::Settings &settings, const Boundaries<dim> &boundaries);

  /** The point must lie on a wall along x. Elsewhere, the force along x would
   * not be the shear stress. */
  template <int dim>
  void
  check_skin_friction_place(const dtm::Settings              &settings,
                            const dealii::Triangulation<dim> &triangulation,
                            const dtm::Labels::Ids           &walls);

  /** @throws InputError unless the entry has @p dim numbers, or only zeros. */
  template <int dim>
  dealii::Point<dim>
  point_entry(const dtm::Settings &settings, const std::string &path);
} // namespace flow
