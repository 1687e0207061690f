// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>

#include "geometry/nodes/deformed_mesh.h"
#include "model/space/dof_space.h"

namespace dtm::internal
{
  /**
   * The boundary faces on which the user's constraints hold a vector field in
   * some directions only. The constraints are the same for every shape, so such
   * a face may shift and stretch but not turn.
   */
  template <int dim>
  class SlipWalls
  {
  public:
    SlipWalls() = default;

    /** @p mesh must be in its reference shape. */
    SlipWalls(const Problem<dim>      &problem,
              const DeformedMesh<dim> &mesh,
              const DofSpace          &space,
              double                   round_off);

    /** Says which wall has turned in the mesh's shape. Empty if none has. */
    std::string
    find_turned(const DeformedMesh<dim> &mesh, const std::string &shape) const;

  private:
    std::vector<dealii::Tensor<1, dim>>
    normals(const DeformedMesh<dim> &mesh) const;

    dealii::Quadrature<dim - 1> quadrature{};

    /** In radians. */
    double largest_turn = 0;

    /** A cell and one of its faces. */
    std::vector<std::pair<unsigned int, unsigned int>> faces;
    std::vector<dealii::Tensor<1, dim>>                at_rest;
  };
} // namespace dtm::internal
