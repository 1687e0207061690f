// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/nodes/deformed_mesh.h"
#include "geometry/walls/wall_tree.h"

#include <set>

namespace dtm::internal
{
  /**
   * The walls of a mesh, as pieces with slots_per_wall_piece(), and the same on
   * every rank. In a plane, segments that stay in line at all the @p shapes are
   * joined, so a flat wall is one segment.
   */
  template <int dim>
  NodeSet
  wall_pieces(const DeformedMesh<dim>                    &mesh,
              const std::set<dealii::types::boundary_id> &walls,
              const std::shared_ptr<const ShapeMap<dim>> &map,
              const std::vector<Parameter>               &shapes,
              const Communicator                         &communicator);

  /** The distance of deformed quadrature points from deformed walls. */
  template <int dim>
  class WallDistance
  {
  public:
    WallDistance(std::shared_ptr<const MovingNodes<dim>> walls,
                 const dealii::FiniteElement<dim>       &node_element,
                 const dealii::Quadrature<dim>          &quadrature,
                 unsigned int                            n_cells);

    /** For cells whose nodes @p slots lists. Allocates nothing. */
    void
    update(const Shape                           &shape,
           const std::vector<dealii::Point<dim>> &positions,
           const std::vector<unsigned int>       &slots);

    /** At a cell's quadrature points. Null if there are no walls. */
    const double *
    of_cell(const unsigned int cell) const
    {
      return tree.size() > 0 ? &distances(0, cell) : nullptr;
    }

    /** The pieces that have been the nearest to some point so far, and those
     * that touch them. */
    std::vector<unsigned int>
    near_pieces() const;

  private:
    std::shared_ptr<const MovingNodes<dim>> walls;
    std::vector<dealii::Point<dim>>         wall_nodes;
    WallTree<dim>                           tree;

    /** The shape functions (rows) at the quadrature points. */
    Matrix shapes;

    Matrix            distances;
    std::vector<bool> is_used;
  };
} // namespace dtm::internal
