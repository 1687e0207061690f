// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/assembly/mesh_assembler.h"
#include "online/assembly/bound_sample.h"
#include "online/equations/reduced_system.h"

namespace dtm::internal
{
  /** A parameter, and a reduced solution there. */
  struct ReducedState
  {
    Parameter mu;
    Column    coefficients;

    /** In time, with its past in the same basis. */
    std::optional<TimeStep> step = {};
  };

  /** Gives an assembler that is on the @p state's shape its step, if it has
   * one. */
  template <typename Assembler>
  void
  take_step(Assembler &assembler, const ReducedState &state)
  {
    if (state.step)
      assembler.set_step(*state.step);
  }

  /** The @p norms for a solve whose last step is a part of the relative @p
   * error that counts. */
  ReducedNorms
  converged_to(ReducedNorms norms, double error);

  /** The owned cells with weight 1, then any neighbours that they need. */
  template <int dim>
  CellSample
  all_cells(const Discretization<dim> &discretization,
            const MatrixView          &basis,
            const MatrixView          &test);

  /** Some of all_cells(), in their order, as a rule keeps them: with the signs
   * of their shape functions in the vectors. */
  template <int dim>
  CellSample
  as_rule(const Discretization<dim> &discretization, CellSample cells);

  /**
   * The reduced model on all cells: what the quadrature rules are trained to
   * imitate. All members are collective.
   */
  template <int dim>
  class FullQuadrature : public TestedResidual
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

    void
    set_step(const TimeStep &step) override;

    void
    assemble(const Column &c, Column &residual, Matrix *jacobian) override;

    /** As ReducedSolver::solve(). False if it does not converge. */
    bool
    solve(Column &coefficients, const ReducedNorms &norms);

    /** The same to a part of the @p error that is expected, which is relative.
     * From a near start it takes one Jacobian. */
    bool
    solve_roughly(Column &coefficients, ReducedNorms norms, double error);

    /** Unless it is null, @p tested gets the tested residual. */
    Matrix
    jacobian(const Column &coefficients, Column *tested = nullptr);

    /** The last that solve() or jacobian() has assembled. */
    const Matrix &
    last_jacobian() const
    {
      return kept_jacobian;
    }

    /** They hold until the next call, which costs nothing if it asks the same.
     */
    const LocalResiduals &
    local_residuals(const Column &coefficients);

    /** Full-order vectors on the sample's cells, as its members take tests. */
    Matrix
    on_cells(const MatrixView &vectors) const;

    Index
    n_owned_cells() const
    {
      return Index(discretization.labels.size());
    }

    /** Each owned cell's share of test^T r. */
    Matrix
    shares(const MatrixView &test, const LocalResiduals &residuals) const;

    /** The full-order residual. */
    Column
    sum(LocalResiduals residuals) const;

    /** Each cell's share of the outputs that are sums. */
    Matrix
    cell_outputs(const Column &coefficients);

    /** All of them but an eigenproblem's own. */
    Column
    outputs(const Column &coefficients);

    /** The cell-wise solution. Others move the mesh too, so it moves it back.
     */
    Column
    prepare(const Column &coefficients);

    /** The cells with these weights and cell-wise tests, on every rank. */
    CellSample
    rule(const Column &weights, const MatrixView &test) const;

    const CellSample sample;

    /** The reactions' test functions, in cell-wise form. */
    const Matrix reactions;

    const unsigned int n_modes;

    Discretization<dim> &discretization;

  private:
    /** As MeshAssembler::project() does. */
    Matrix
    project_by_matrix(const Column &coefficients, bool with_jacobian);

    const MeshAssembler<dim> &assembler;
    ReducedSolver             solver;
    Parameter                 parameter;

    /**
     * With many modes and few dofs in a cell, it is quicker to assemble the
     * sparse Jacobian than to differentiate each cell along each mode.
     */
    struct ByMatrix
    {
      Matrix basis;

      /** Empty if it is the modes. */
      Matrix test;

      std::unique_ptr<SystemMatrix> jacobian;
    };

    std::optional<ByMatrix> by_matrix;

    Matrix kept_jacobian;

    /** The last local_residuals(), and where they were taken. */
    LocalResiduals              last_residuals;
    std::optional<ReducedState> state_of_residuals;
  };

} // namespace dtm::internal
