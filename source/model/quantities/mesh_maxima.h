// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/quantities/node_evaluator.h"
#include "model/space/discretization.h"

namespace dtm::internal
{
  /** Cell @p k in its current shape, with its part of the cell-wise @p u, if
   * there is one. */
  template <int dim>
  CellValues<dim>
  cell_values(const Discretization<dim> &discretization,
              const Index                k,
              const double              *u)
  {
    const auto &mesh = discretization.mesh;
    return {mesh.node_positions(),
            &mesh.node_set().slots[k * mesh.node_element().n_dofs_per_cell()],
            u == nullptr ? u : u + k * discretization.space.dofs_per_cell(),
            discretization.labels[k].material_id};
  }

  /** Where a quantity is largest. */
  struct Peak
  {
    double       value;
    unsigned int rank;

    /** On that rank: `cell * n_nodes + node`. */
    Index place;
  };

  /**
   * The outputs that are maxima, on the full mesh in its current shape.
   * Solutions are in cell-wise form. The members are collective.
   */
  template <int dim>
  class MeshMaxima
  {
  public:
    /** The mesh must be in its reference shape. */
    explicit MeshMaxima(const Discretization<dim> &discretization);

    Index
    size() const
    {
      return Index(quantities.size());
    }

    unsigned int
    n_nodes() const
    {
      return evaluator->n_nodes();
    }

    /** A column for each maximum, and a row for each place. Outside its region,
     * a quantity is minus infinity. */
    Matrix
    at_nodes(const ColumnView &u) const;

    /** Of one such column. */
    Peak
    peak_of(const ColumnView &values) const;

    std::vector<Peak>
    peaks(const ColumnView &u) const;

    /** The quantities at the places of those @p peaks. Unlike the maxima, they
     * are smooth where two peaks tie. */
    Column
    at(const std::vector<Peak> &peaks, const ColumnView &u) const;

    Column
    values(const ColumnView &u) const
    {
      return at(peaks(u), u);
    }

    /** Of the maxima by the dofs, in cell-wise form, from differences with
     * these @p steps. */
    Matrix
    derivatives(const ColumnView &u, const ColumnView &steps) const;

    /** Of one of this rank's places. */
    dealii::Point<dim>
    position(Index place) const;

    /** The same on every rank. */
    dealii::Point<dim>
    position(const Peak &peak) const;

    const std::vector<NodalQuantity<dim>> quantities;

  private:
    CellValues<dim>
    cell_at(const Index place, const double *u) const
    {
      return cell_values(discretization, place / n_nodes(), u);
    }

    double
    value_at(Index maximum, Index place, const double *u) const;

    const Discretization<dim> &discretization;
    const Communicator        &ranks;

    /** Only if there are maxima. */
    mutable std::optional<NodeEvaluator<dim>> evaluator;
    Eigen::ArrayXX<bool>                      is_in_region;
  };
} // namespace dtm::internal
