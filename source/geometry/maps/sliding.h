// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/nodes/deformed_mesh.h"

#include <map>
#include <set>

namespace dtm::internal
{
  /** A node on boundaries along which it may move. */
  template <int dim>
  struct SlidingNode
  {
    /** Onto the directions that lie in all of its faces: a plane, a line or
     * none. */
    dealii::Tensor<2, dim> projection;

    /** One of those boundaries. */
    dealii::types::boundary_id boundary = 0;
  };

  template <int dim>
  using SlidingNodes = std::map<unsigned int, SlidingNode<dim>>;

  /**
   * The nodes of the @p sliding boundaries, on a serial mesh in its reference
   * shape. Throws an InputError if a node would leave its boundary by sliding,
   * or none of a curve's could move.
   */
  template <int dim>
  SlidingNodes<dim>
  sliding_nodes(
    const DeformedMesh<dim>                                      &mesh,
    const std::set<dealii::types::boundary_id>                   &sliding,
    const std::function<std::string(dealii::types::boundary_id)> &name_of);

  /** The nodes of a cell's face, its vertices first. */
  template <int dim>
  std::vector<unsigned int>
  nodes_on_face(const DeformedMesh<dim> &mesh,
                const unsigned int       cell,
                const unsigned int       face)
  {
    const auto               &element = mesh.node_element();
    std::vector<unsigned int> nodes(element.n_dofs_per_face(face));
    for (unsigned int j = 0; j < nodes.size(); ++j)
      nodes[j] = mesh.node_set().slots[cell * element.n_dofs_per_cell() +
                                       element.face_to_cell_index(j, face)];
    return nodes;
  }
} // namespace dtm::internal
