// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/assembly/bound_sample.h"
#include "online/tuned/point_tables.h"

namespace dtm::internal
{
  /** CellSample::point_weights with a 1 for each point at which the physics
   * acts. */
  template <int dim>
  Matrix
  all_points(const Problem<dim> &problem, const CellSample &sample);

  /** For pointwise physics and a rule on points. The arguments are those of
   * make_assembler(). */
  template <int dim>
  PointTables<dim>
  tabulate_points(const BoundSample<dim> &bound,
                  unsigned int            n_unknowns,
                  const Shortcuts        &shortcuts = {});
} // namespace dtm::internal
