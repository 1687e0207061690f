// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/discretization.h>
#include <dtm/online/reduced_system.h>

namespace dtm::internal
{
  /** The owned cells with weight 1, for vectors in cell-wise form. */
  template <int dim>
  CellSample
  all_cells(const Discretization<dim> &discretization,
            Matrix                     basis,
            Matrix                     test);

  /** Each cell's share of test^T r, from the cells' residuals. */
  Matrix
  tested_by_cell(const Matrix &test, const Matrix &cell_residuals);

  /**
   * The reduced model on all cells: what the quadrature rules are trained to
   * imitate. All members are collective.
   */
  template <int dim>
  class FullQuadrature
  {
  public:
    /** @p basis and @p test are full-order vectors. */
    FullQuadrature(Discretization<dim> &discretization,
                   const Matrix        &basis,
                   const Matrix        &test,
                   unsigned int         n_modes);

    /** Throws an InvertedCellError if a cell inverts. */
    void
    move(const Parameter &mu);

    /** As ReducedSystem::solve(). False if it does not converge. */
    bool
    solve(Column &coefficients);

    Matrix
    jacobian(const Column &coefficients);

    Matrix
    cell_residuals(const Column &coefficients);

    /** The full-order residual. */
    Column
    residual(const Column &coefficients);

    /** Each cell's share of the problem's outputs. */
    Matrix
    cell_outputs(const Column &coefficients);

    /** The cells with these weights and cell-wise tests, on every rank. */
    CellSample
    rule(const Column &weights, const Matrix &test) const;

    const CellSample sample;

    /** The reactions' test functions, in cell-wise form. */
    const Matrix reactions;

  private:
    Discretization<dim> &discretization;
    unsigned int         n_modes;
    BoundSample<dim>     bound;
    ReducedSystem        system;
    Parameter            parameter;
  };

  /** The reference volume of each owned cell, in a row. */
  template <int dim>
  Matrix
  cell_volumes(Discretization<dim> &discretization);
} // namespace dtm::internal
