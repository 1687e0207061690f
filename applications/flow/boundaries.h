// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/labelled_entries.h>
#include <dtm/physics/flow_problem.h>

namespace flow
{
  /** The boundaries' conditions, as the `.prm` file gives them. */
  template <int dim>
  struct Boundaries
  {
    using Ids = dtm::Labels::Ids;

    static void
    declare(dtm::Settings &settings);

    /**
     * Throws an InputError unless each boundary has one condition. With no mesh
     * file and no condition, they are those of the cylinder benchmark.
     */
    Boundaries(const dtm::Settings     &settings,
               const dtm::Labels       &labels,
               const dtm::ParameterBox &box);

    Ids walls;
    Ids symmetry;
    Ids traction_free;
    std::map<dealii::types::boundary_id,
             typename dtm::IncompressibleFlow<dim>::Velocity>
        velocities;
    Ids with_forces;

  private:
    /** False if there is no condition at all. */
    bool
    read(const dtm::Settings     &settings,
         const dtm::Labels       &labels,
         const dtm::ParameterBox &box,
         bool                     may_be_empty);
  };
} // namespace flow
