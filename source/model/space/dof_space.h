// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/distributed.h"
#include "geometry/nodes/mesh_nodes.h"
#include "geometry/nodes/node_mapping.h"

#include <deal.II/base/partitioner.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace dtm::internal
{
  /** The inverse of DofSpace::view(). */
  inline dealii::Vector<double>
  as_vector(const ColumnView &u)
  {
    dealii::Vector<double> copy(u.data(), u.data() + u.size());
    return copy;
  }

  /**
   * The layout of full-order vectors, and their constraints.
   *
   * A vector holds the locally owned entries. Its cell-wise form holds the
   * local coefficients of one owned cell after the other. Members that take or
   * give vectors are collective.
   */
  class DofSpace
  {
  public:
    /** @p cells are as relevant_cells() lists them. */
    template <int dim>
    DofSpace(const dealii::DoFHandler<dim>           &dof_handler,
             const std::vector<CellIterator<dim>>    &cells,
             const dealii::AffineConstraints<double> &constraints);

    /** Marks the owned @p dofs as prescribed by Dirichlet conditions. */
    void
    prescribe(const std::vector<unsigned int> &dofs);

    const Communicator &
    communicator() const
    {
      return ranks;
    }

    Index
    n_owned() const
    {
      return partitioner->locally_owned_size();
    }

    /** The owned ones. */
    unsigned int
    n_cells() const
    {
      return n_owned_cells;
    }

    /** Of each owned dof. */
    const Eigen::ArrayXi &
    dof_components() const
    {
      return components;
    }

    unsigned int
    dofs_per_cell() const
    {
      return n_local;
    }

    /** The index of a cell's dof. Owned dofs come first, then ghosts. */
    unsigned int
    dof(const unsigned int cell, const unsigned int i) const
    {
      return cell_dofs[std::size_t(cell) * n_local + i];
    }

    dealii::types::global_dof_index
    global_index(const unsigned int dof) const
    {
      return partitioner->local_to_global(dof);
    }

    /** 1 at the owned dofs of @p n components from @p first on, else 0. */
    Column
    indicator(unsigned int first, unsigned int n = 1) const;

    /** The function that is 1 in this component. It is zero in a Raviart-Thomas
     * or Nedelec field, whose constants depend on the shape. */
    Column
    constant(unsigned int component) const;

    /** Whether a constant in this component meets the user's constraints. */
    bool
    admits_constant(unsigned int component) const;

    /** Whether a Dirichlet condition holds some dof of this component. */
    bool
    is_prescribed(unsigned int component) const;

    /** The smallest and the largest entry of a component. */
    std::pair<double, double>
    extremes(const ColumnView &vector, unsigned int component) const;

    /** Whether the user's constraints tie an owned dof to others. */
    bool
    is_dependent(unsigned int dof) const;

    /** Whether they do so to any dof, on any rank. It is collective. */
    bool
    has_ties() const
    {
      return ranks.sum(double(
               std::count_if(lines.begin(), lines.end(), [](const Line &line) {
                 return !line.parents.empty();
               }))) > 0;
    }

    /** The user's constraints, and zero at the prescribed dofs. */
    const dealii::AffineConstraints<double> &
    homogeneous_constraints() const
    {
      return homogeneous;
    }

    /** A user's solution as a vector. Throws an InputError if it cannot be. */
    Eigen::Map<const Column>
    view(const dealii::Vector<double> &solution) const;

    GhostedVector
    ghosted_vector(const ColumnView &owned) const;

    /** Each column in cell-wise form, perhaps followed by the ghost cells. */
    Matrix
    to_cells(const MatrixView &vectors, bool with_ghost_cells = false) const;

    /** The vector that agrees with a continuous cell-wise one. */
    Column
    from_cells(const ColumnView &cell_wise) const;

    /** The sum of the cells' contributions: the transpose of to_cells(). */
    Column
    sum_cells(const ColumnView &cell_wise) const;

    /** Sets the entries that the user's constraints determine. */
    void
    distribute(Eigen::Ref<Column> vector) const;

    void
    zero_constrained(Eigen::Ref<Column> vector) const;

    /** The transpose of distribute(). */
    void
    fold(Eigen::Ref<Column> residual) const;

    /** Restricts a residual to the test functions that meet all constraints. */
    void
    condense(Eigen::Ref<Column> residual) const;

  private:
    struct Line
    {
      unsigned int                                 dof;
      std::vector<std::pair<unsigned int, double>> parents;
    };

    Column
    with_ghosts(const ColumnView &owned) const;

    /** Adds the ghost entries to those of their owners. */
    Column
    compress(const Column &ghosted) const;

    Communicator                                               ranks;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
    unsigned int                                               n_local;
    unsigned int              n_owned_cells = 0;
    std::vector<unsigned int> cell_dofs;

    /** Of each owned dof. */
    Eigen::ArrayXi components;

    /** The sum of all constant(). */
    Column constants;

    /** The user's constraints on owned dofs, sorted. */
    std::vector<Line>                 lines;
    std::vector<unsigned int>         prescribed;
    dealii::AffineConstraints<double> homogeneous;
  };
} // namespace dtm::internal
