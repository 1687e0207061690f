// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/shape_map.h>

#include "algebra/distributed.h"
#include "geometry/nodes/shape.h"

#include <memory>

namespace dtm::internal
{
  /**
   * Reference nodes, and a list of slots that each name one of them: the nodes
   * of one cell after the other, for example.
   *
   * A node either follows the shape map or is a fixed combination of nodes that
   * do. A hanging node is of the second kind, or the mesh would crack.
   */
  struct NodeSet
  {
    /** Weighted nodes, to be summed. */
    using Combination = std::vector<std::pair<unsigned int, double>>;

    struct Dependence
    {
      unsigned int node;
      unsigned int parent;
      double       weight;
    };

    /** One column for each node. */
    Matrix points;

    /** Sorted by node. No parent depends on other nodes. */
    std::vector<Dependence> dependences;

    std::vector<unsigned int> slots;

    // A model's sets may have these two. Derived sets do not inherit them.

    /** From ShapeMap::tabulate(). */
    std::vector<double> table = {};

    /** Times Shape::terms, it gives the coordinates of one node after the
     * other. */
    Matrix terms = {};

    /** A set with one slot for each combination, and only the nodes needed. */
    NodeSet
    combine(const std::vector<Combination> &combinations) const;

    /** The same for the slots `group * group_size + i` of the given groups. */
    NodeSet
    select(const std::vector<unsigned int> &groups,
           unsigned int                     group_size = 1) const;

    /** All ranks' slots, one rank after the other, on every rank. */
    NodeSet
    gather(const Communicator &communicator) const;
  };

  /** Those of one point after the other. */
  template <int dim>
  const double *
  coordinates_of(const std::vector<dealii::Point<dim>> &points)
  {
    static_assert(sizeof(points[0]) == dim * sizeof(double));
    return points.empty() ? nullptr : &points[0][0];
  }

  /** A NodeSet with a shape map bound to it. Threads can share one. */
  template <int dim>
  class MovingNodes
  {
  public:
    using Positions = std::vector<dealii::Point<dim>>;

    /** Without a map, the nodes never move. */
    MovingNodes(NodeSet nodes, std::shared_ptr<const ShapeMap<dim>> map);

    const NodeSet &
    node_set() const
    {
      return nodes;
    }

    const Positions &
    at_rest() const
    {
      return reference;
    }

    /** Allocates nothing once @p positions has the size of at_rest(). */
    void
    move(const Shape &shape, Positions &positions) const;

  private:
    void
    place_dependent_nodes(Positions &positions) const;

    NodeSet                              nodes;
    Positions                            reference;
    std::shared_ptr<const ShapeMap<dim>> map;
    typename ShapeMap<dim>::Displacement displacement;
  };
} // namespace dtm::internal
