// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/nodes/deformed_mesh.h"

#include <set>

namespace dtm::internal
{
  /**
   * The walls of a two-dimensional mesh, as straight segments through the nodes
   * of their faces: two slots for each, and the same on every rank. Segments
   * that stay in line at all the @p shapes are joined, so a flat wall is one
   * segment.
   */
  template <int dim>
  NodeSet
  wall_segments(const DeformedMesh<dim>                    &mesh,
                const std::set<dealii::types::boundary_id> &walls,
                const std::shared_ptr<const ShapeMap<dim>> &map,
                const std::vector<Parameter>               &shapes,
                const Communicator                         &communicator);

  /** The distance of deformed quadrature points from deformed wall segments. */
  template <int dim>
  class WallDistance
  {
  public:
    WallDistance(std::shared_ptr<const MovingNodes<dim>> segments,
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
      return starts.rows() > 0 ? &distances(0, cell) : nullptr;
    }

    /** Whether each segment has been the nearest to some point so far. */
    const std::vector<bool> &
    used_segments() const
    {
      return is_used;
    }

  private:
    std::shared_ptr<const MovingNodes<dim>> segments;
    std::vector<dealii::Point<dim>>         ends;

    /** A row for each segment. */
    Eigen::ArrayX2d starts;
    Eigen::ArrayX2d spans;
    Eigen::ArrayXd  inverse_squared_lengths;

    /** The shape functions (rows) at the quadrature points. */
    Matrix shapes;

    Eigen::Array2Xd   points;
    Eigen::ArrayXd    from_center;
    Eigen::ArrayXi    nearest;
    Matrix            distances;
    std::vector<bool> is_used;
  };
} // namespace dtm::internal
