// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/quadrature/summands.h"

namespace dtm::internal
{
  /**
   * How hard each cell is to do without, from some @p blocks of rows: the
   * square of its leverage, which is its share of their orthonormal basis. The
   * square stands for the rows to come, which are products of a test and a
   * state. It is collective.
   */
  Column
  importance_of_cells(const std::vector<Matrix> &blocks,
                      const Communicator        &ranks);

  /**
   * Some of this rank's cells, from which a rule on a large mesh chooses. The
   * work of a fit grows with the columns of G, and a few thousand leave it
   * choice enough.
   *
   * Rows have a column for each candidate, and a last one that stands for their
   * sum over all cells. So the integrals stay those of the whole mesh. It is
   * for kernels without interior faces. The members are collective.
   */
  template <int dim>
  class CandidateCells final : public Summands
  {
  public:
    /** Draws about @p n_wanted on all ranks. The first two must outlive it. */
    CandidateCells(FullQuadrature<dim> &all,
                   const MatrixView    &tests,
                   const Column        &importance,
                   double               n_wanted);

    void
    move(const Parameter &mu) override
    {
      cells.move(mu);
    }

    void
    set_step(const TimeStep &step) override
    {
      cells.set_step(step);
    }

    Matrix
    residual(const Column &coefficients) override;

    Matrix
    change(const Column &coefficients, const Column &step) override;

    Matrix
    outputs(const Column &coefficients) override
    {
      return narrowed(cells.outputs(coefficients));
    }

    Matrix
    volume() const override
    {
      return narrowed(cells.volume());
    }

    /** These rows, from those that have a column for each cell. */
    Matrix
    narrowed(const MatrixView &rows) const;

    /** Over this rank's cells. */
    Column
    sums_of(const MatrixView &rows) const
    {
      return rows.rightCols(1) * scale_of_sums;
    }

    /** Among the owned cells. */
    std::vector<Index> indices;

  private:
    Matrix
    tested(const Matrix &residuals) const;

    FullQuadrature<dim> &all;
    CellSummands<dim>    cells;
    MatrixView           tests;

    /** A column for each dof of each candidate. */
    Matrix own_tests;

    /** It keeps the last column no longer than all cells' would be. */
    double scale_of_sums;
  };
} // namespace dtm::internal
