// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>

#include "geometry/nodes/deformed_mesh.h"
#include "model/space/dof_space.h"

namespace dtm::internal
{
  /**
   * The boundary faces whose dofs the user's constraints tie to those of
   * another side. That is periodicity only while the two sides fit each other.
   * The members are collective.
   */
  template <int dim>
  class PeriodicSides
  {
  public:
    PeriodicSides() = default;

    /** @p mesh must be in its reference shape. */
    PeriodicSides(const Problem<dim>      &problem,
                  const DeformedMesh<dim> &mesh,
                  const DofSpace          &space,
                  double                   round_off);

    /** Says which side no longer fits in the mesh's shape. Empty if all do. */
    std::string
    find_misfit(const DeformedMesh<dim> &mesh,
                const DofSpace          &space,
                const std::string       &shape) const;

  private:
    /** Two tied dofs of one face, as places in a cell-wise vector. */
    struct Chord
    {
      Index                      from;
      Index                      to;
      dealii::types::boundary_id boundary;

      /** If not, the other side is turned, and only the length must agree. */
      bool is_parallel;
    };

    /** Cell-wise coordinates of the dofs, and of those that they are tied to.
     */
    std::pair<Matrix, Matrix>
    places(const DeformedMesh<dim> &mesh, const DofSpace &space) const;

    /** Each node's weight in the place of each of a cell's dofs. */
    Matrix interpolation;

    std::vector<Chord> chords;
    bool               has_chords = false;

    /** Relative to a chord's length. */
    double tolerance = 0;
  };
} // namespace dtm::internal
