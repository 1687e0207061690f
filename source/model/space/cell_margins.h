// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

namespace dtm::internal
{
  /** How far this rank's cells are from inverting, at any parameter. The mesh
   * itself keeps its shape. */
  template <int dim>
  class CellMargins
  {
  public:
    explicit CellMargins(const Discretization<dim> &discretization)
      : mesh(discretization.mesh)
      , check(check_points(discretization.problem))
      , positions(mesh.moving_nodes().at_rest())
      , at_rest(smallest())
    {
    }

    /** Each cell's smallest Jacobian, over that in the reference shape. It
     * passes the map's exceptions on. */
    Column
    operator()(const Parameter &mu)
    {
      mesh.moving_nodes().move(mu, positions);
      return smallest().cwiseQuotient(at_rest);
    }

  private:
    Column
    smallest()
    {
      return check.smallest(
        coordinates_of(positions), mesh.node_set().slots, mesh.n_owned_cells());
    }

    const DeformedMesh<dim>        &mesh;
    ValidityCheck<dim>              check;
    std::vector<dealii::Point<dim>> positions;
    Column                          at_rest;
  };
} // namespace dtm::internal
