// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/interior_face.h>
#include <dtm/model/dof_space.h>
#include <dtm/model/solver_options.h>

#include <deal.II/lac/full_matrix.h>

namespace dtm::internal
{
  /**
   * A distributed sparse matrix with its solver. Trilinos stays behind it.
   * Different threads may use different systems, and then solve in turns.
   */
  class SparseSystem
  {
  public:
    struct AdditionalData
    {
      /** Whether the space's homogeneous constraints are eliminated. */
      bool constrained = true;
      bool symmetric   = false;
      /** Whether no component couples with another. */
      bool decoupled = false;

      LinearSolver solver = LinearSolver::direct;
    };

    /** The dofs on the two sides of each of the @p faces couple too. */
    template <int dim>
    SparseSystem(const dealii::DoFHandler<dim>   &dof_handler,
                 const DofSpace                  &space,
                 const std::vector<InteriorFace> &faces,
                 const AdditionalData            &data);

    SparseSystem(const SparseSystem &) = delete;
    SparseSystem &
    operator=(const SparseSystem &) = delete;
    ~SparseSystem();

    /** An assembly is clear(), add() for each cell and face, and finish(). */
    void
    clear();

    void
    add(dealii::ArrayView<const unsigned int> cells,
        const dealii::FullMatrix<double>     &local_matrix);

    void
    finish();

    void
    add_to_diagonal(const ColumnView &values);

    /** The matrix times each column. */
    Matrix
    multiply(const MatrixView &vectors) const;

    /** The same with the size of each entry: how large the rows' terms are. */
    Column
    multiply_magnitudes(const ColumnView &vector) const;

    Column
    diagonal() const;

    /** Factorises, unless that has been done since the last assembly. */
    void
    factorize();

    /** For each residual r, the u that meets the constraints and A u = r. */
    Matrix
    solve(Matrix residuals, double tolerance = exact);

    /** The same with the transpose of A. */
    Matrix
    solve_transposed(Matrix residuals);

    /** The relative residual of an iterative solve, unless less will do. */
    static constexpr double exact = 1e-11;

  private:
    struct Trilinos;

    Matrix
    solve(Matrix residuals, double tolerance, bool transposed);

    /** Krylov solves, until the rows are met whatever their sizes. */
    Column
    refine(const Column &rhs, double tolerance, bool transposed);

    Column
    iterate(const Column &rhs, double tolerance, bool transposed);

    const DofSpace           &space;
    AdditionalData            data;
    std::unique_ptr<Trilinos> trilinos;
    bool                      is_factorized = false;
  };
} // namespace dtm::internal
