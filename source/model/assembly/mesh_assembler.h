// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/assembly/local_assembler.h"

#include <mutex>

namespace dtm::internal
{
  /** The terms of the cells and of the interior faces, each in a column. */
  struct LocalResiduals
  {
    Matrix cells;
    Matrix faces;
  };

  /**
   * Integrates a kernel over the full mesh, in its current shape: for full
   * solves, for norms, and for the reduced model on all cells.
   *
   * It uses all threads, and its results do not depend on their number. Vectors
   * in cell-wise form are as on_cells() gives them. The members are collective.
   */
  template <int dim>
  class MeshAssembler
  {
  public:
    /**
     * Pointwise physics runs with this instruction set or, without one, through
     * `FEValues` like any kernel.
     */
    MeshAssembler(
      const Discretization<dim>    &discretization,
      const CellKernel<dim>        &kernel,
      std::optional<InstructionSet> instruction_set = best_instruction_set());

    /**
     * The residual, before constraints. Its Jacobian goes to @p jacobian unless
     * that is null.
     */
    Column
    assemble(const ColumnView &u, SystemMatrix *jacobian = nullptr) const;

    /**
     * The kernel's outputs, then the problem's reactions and maxima. Unless it
     * is null,
     * @p terms gets the sum of the sizes of each one's terms.
     */
    std::vector<double>
    outputs(const ColumnView &u, Column *terms = nullptr) const;

    /** Each output's derivative by the dofs of @p u, before constraints, in a
     * column. */
    Matrix
    output_derivatives(const ColumnView &u) const;

    /** On the owned cells, and on the ghost cells if faces have terms. */
    Matrix
    on_cells(const MatrixView &vectors) const;

    /** Of a cell-wise solution. Ghost cells get zero. */
    LocalResiduals
    local_residuals(const ColumnView &u) const;

    /** The full-order residual. */
    Column
    sum(LocalResiduals residuals) const;

    /** Each owned cell's share of the kernel's outputs, for a cell-wise @p u.
     */
    Matrix
    cell_outputs(const ColumnView &u) const;

    /** tests^T r, followed by the columns of tests^T J directions. All are
     * cell-wise. */
    Matrix
    project(const ColumnView &u,
            const MatrixView &tests,
            const MatrixView &directions) const;

    /**
     * Whether the physics gives NaN for several cells at once, but not for one.
     * It then runs through `FEValues` here, and has no reduced model.
     */
    bool
    fails_in_lanes() const;

  private:
    /** Fills a stretch's matrix, on any thread. */
    using Compute =
      std::function<void(LocalAssembler &, const Stretch &, Matrix &)>;

    /** Takes it, in the order of the stretches and on one thread at a time. */
    using Collect = std::function<void(const Stretch &, const Matrix &)>;

    void
    for_each(bool           with_faces,
             const Compute &compute,
             const Collect &collect = {}) const;

    std::vector<Stretch>
    stretches(bool with_faces) const;

    LocalResiduals
    compute_residuals(const ColumnView &u, SystemMatrix *jacobian) const;

    /** Of the kernel's outputs, cell-wise. A kernel gives none, so they are
     * central differences. */
    Matrix
    differences_of_outputs(const ColumnView &u) const;

    /** J^T t for each reaction's test function t. */
    std::vector<LocalResiduals>
    derivatives_of_reactions(const ColumnView &u) const;

    /** A face between two ranks counts on the one that owns its first cell. */
    bool
    is_counted(const Place &place) const
    {
      return discretization.cell_of(place, 0) < discretization.labels.size();
    }

    std::unique_ptr<LocalAssembler>
    take_worker() const;

    const Discretization<dim>          &discretization;
    const CellKernel<dim>              &kernel;
    const std::optional<InstructionSet> instruction_set;
    const bool                          has_faces;

    mutable std::optional<bool> lanes_fail;

    /** They are kept, since one costs as much to make as hundreds of cells. */
    mutable std::vector<std::unique_ptr<LocalAssembler>> idle_workers;
    mutable std::mutex                                   workers_mutex;
  };
} // namespace dtm::internal
