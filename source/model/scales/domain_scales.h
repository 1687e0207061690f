// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>

#include "geometry/nodes/deformed_mesh.h"
#include "model/space/dof_space.h"

namespace dtm::internal
{
  /** What the reference domain gives in place of a unit of length. */
  struct DomainScales
  {
    DomainScales() = default;

    /** It is collective, and @p mesh must be in its reference shape. */
    template <int dim>
    DomainScales(const Problem<dim>      &problem,
                 const DeformedMesh<dim> &mesh,
                 const DofSpace          &space);

    /** The volume of each owned cell. */
    Column cell_volumes;

    /** The integral of each owned dof's shape function, or 0 if that is a
     * vector. */
    Column dof_volumes;

    double volume = 0;

    /** The edge of a cube of that volume. */
    double length = 0;

    /**
     * The last digit of a coordinate, over the size of a cell. It is the
     * relative noise of all integrals, and large far from the origin.
     */
    double round_off = 0;
  };

  /** The mean of one component over the reference domain. It is collective. */
  inline double
  mean_of(const DofSpace     &space,
          const DomainScales &scales,
          const ColumnView   &vector,
          const unsigned int  component)
  {
    return space.communicator().sum(space.indicator(component)
                                      .cwiseProduct(scales.dof_volumes)
                                      .dot(vector)) /
           scales.volume;
  }
} // namespace dtm::internal
