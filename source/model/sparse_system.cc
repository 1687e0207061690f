// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/model/mumps_solver.h>
#include <dtm/model/sparse_system.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <Epetra_LinearProblem.h>
#include <Epetra_RowMatrixTransposer.h>
#include <Epetra_Vector.h>

#include <mutex>

namespace dtm::internal
{
  using namespace dealii;

  struct SparseSystem::Trilinos
  {
    Epetra_CrsMatrix &
    epetra()
    {
      return const_cast<Epetra_CrsMatrix &>(matrix.trilinos_matrix());
    }

    Epetra_MultiVector
    view(const MatrixView &columns)
    {
      // Epetra wants a pointer even on a rank without rows.
      static double nothing = 0;
      return {Epetra_DataAccess::View,
              epetra().DomainMap(),
              columns.size() > 0 ? const_cast<double *>(columns.data()) :
                                   &nothing,
              int(columns.outerStride()),
              int(columns.cols())};
    }

    const std::vector<types::global_dof_index> &
    dofs_of(const DofSpace                              &space,
            const dealii::ArrayView<const unsigned int> &cells)
    {
      dofs.clear();
      for (const unsigned int cell : cells)
        for (unsigned int i = 0; i < space.dofs_per_cell(); ++i)
          dofs.push_back(space.global_index(space.dof(cell, i)));
      return dofs;
    }

    Matrix
    multiply(const MatrixView &vectors, const bool transposed)
    {
      Matrix result(vectors.rows(), vectors.cols());
      if (vectors.cols() > 0)
        {
          auto destination = view(result);
          epetra().Multiply(transposed, view(vectors), destination);
        }
      return result;
    }

    TrilinosWrappers::PreconditionAMG::AdditionalData
    multigrid_settings(const bool symmetric) const
    {
      TrilinosWrappers::PreconditionAMG::AdditionalData settings;
      settings.elliptic              = symmetric;
      settings.higher_order_elements = true;
      // The default threshold makes aggregates too large for quadratic
      // elements.
      settings.aggregation_threshold = 0.03;
      settings.smoother_sweeps       = symmetric ? 1 : 2;
      settings.constant_modes        = constant_modes;
      return settings;
    }

    TrilinosWrappers::SparseMatrix       matrix;
    AffineConstraints<double>            no_constraints;
    std::vector<types::global_dof_index> dofs;

    std::optional<MumpsSolver> direct;

    std::vector<std::vector<bool>>    constant_modes;
    TrilinosWrappers::PreconditionAMG multigrid;

    /** Multigrid needs the transpose itself. It is made when first asked for.
     */
    std::unique_ptr<Epetra_CrsMatrix> transpose;
    TrilinosWrappers::PreconditionAMG transposed_multigrid;

    /**
     * Earlier solutions of a symmetric matrix, orthonormal in its product. The
     * best combination of them starts the next solve.
     */
    Matrix recycled;
  };

  namespace
  {
    /** MUMPS and ML have global state, and MPI may serve one thread at a time.
     */
    std::unique_lock<std::recursive_mutex>
    lock_trilinos()
    {
      static std::recursive_mutex mutex;
      return std::unique_lock(mutex);
    }
  } // namespace

  template <int dim>
  SparseSystem::SparseSystem(const DoFHandler<dim>           &dof_handler,
                             const DofSpace                  &space,
                             const std::vector<InteriorFace> &faces,
                             const AdditionalData            &data)
    : space(space)
    , data(data)
  {
    ensure_mpi_is_running();
    const auto lock = lock_trilinos();
    trilinos        = std::make_unique<Trilinos>();
    trilinos->no_constraints.close();

    const IndexSet &owned = dof_handler.locally_owned_dofs();
    IndexSet        relevant;
    DoFTools::extract_locally_relevant_dofs(dof_handler, relevant);
    DynamicSparsityPattern pattern(relevant);
    const unsigned int     n_components = dof_handler.get_fe().n_components();
    Table<2, DoFTools::Coupling> couplings(n_components, n_components);
    for (unsigned int i = 0; i < n_components; ++i)
      for (unsigned int j = 0; j < n_components; ++j)
        couplings(i, j) =
          i == j || !data.decoupled ? DoFTools::always : DoFTools::none;
    const auto &constraints = data.constrained ?
                                space.homogeneous_constraints() :
                                trilinos->no_constraints;
    DoFTools::make_sparsity_pattern(
      dof_handler, couplings, pattern, constraints, false);
    for (const InteriorFace &face : faces)
      constraints.add_entries_local_to_global(
        trilinos->dofs_of(space, {face.cells.data(), 2}), pattern, false);
    if (space.communicator().size() > 1)
      SparsityTools::distribute_sparsity_pattern(
        pattern, owned, space.communicator().get(), relevant);
    trilinos->matrix.reinit(owned, owned, pattern, space.communicator().get());
    if (data.solver == LinearSolver::multigrid && n_components > 1)
      DoFTools::extract_constant_modes(dof_handler,
                                       ComponentMask(n_components, true),
                                       trilinos->constant_modes);
  }

  SparseSystem::~SparseSystem()
  {
    const auto lock = lock_trilinos();
    trilinos.reset();
  }

  void
  SparseSystem::clear()
  {
    const auto lock  = lock_trilinos();
    trilinos->matrix = 0;
    is_factorized    = false;
  }

  void
  SparseSystem::add(const dealii::ArrayView<const unsigned int> cells,
                    const FullMatrix<double>                   &local_matrix)
  {
    (data.constrained ? space.homogeneous_constraints() :
                        trilinos->no_constraints)
      .distribute_local_to_global(
        local_matrix, trilinos->dofs_of(space, cells), trilinos->matrix);
  }

  void
  SparseSystem::finish()
  {
    const auto lock = lock_trilinos();
    trilinos->matrix.compress(VectorOperation::add);
  }

  Column
  SparseSystem::diagonal() const
  {
    const auto    lock = lock_trilinos();
    Epetra_Vector entries(trilinos->epetra().RowMap());
    trilinos->epetra().ExtractDiagonalCopy(entries);
    return Eigen::Map<const Column>(entries.Values(), space.n_owned());
  }

  void
  SparseSystem::add_to_diagonal(const ColumnView &values)
  {
    const auto   lock = lock_trilinos();
    const Column sums = diagonal() + values;
    trilinos->epetra().ReplaceDiagonalValues(*trilinos->view(sums)(0));
    is_factorized = false;
  }

  Matrix
  SparseSystem::multiply(const MatrixView &vectors) const
  {
    const auto lock = lock_trilinos();
    return trilinos->multiply(vectors, false);
  }

  Column
  SparseSystem::multiply_magnitudes(const ColumnView &vector) const
  {
    const auto              lock   = lock_trilinos();
    const Epetra_CrsMatrix &matrix = trilinos->epetra();
    Epetra_Vector           by_column(matrix.ColMap());
    if (matrix.Importer() != nullptr)
      by_column.Import(trilinos->view(vector), *matrix.Importer(), Insert);
    else
      std::copy(vector.begin(), vector.end(), by_column.Values());

    Column sums = Column::Zero(vector.size());
    for (int row = 0; row < sums.size(); ++row)
      {
        int     n = 0, *columns = nullptr;
        double *entries = nullptr;
        matrix.ExtractMyRowView(row, n, entries, columns);
        for (int j = 0; j < n; ++j)
          sums[row] += std::abs(entries[j] * by_column[columns[j]]);
      }
    return sums;
  }

  void
  SparseSystem::factorize()
  {
    if (is_factorized)
      return;
    const auto lock = lock_trilinos();
    if (!std::isfinite(trilinos->epetra().NormFrobenius()))
      throw ComputationError("The matrix holds NaN or infinity. Check the cell "
                             "kernel and its coefficients.");

    if (data.solver == LinearSolver::multigrid)
      {
        trilinos->recycled.resize(space.n_owned(), 0);
        trilinos->transposed_multigrid.clear();
        trilinos->transpose.reset();
        trilinos->multigrid.initialize(
          trilinos->matrix, trilinos->multigrid_settings(data.symmetric));
      }
    else
      {
        if (!trilinos->direct)
          trilinos->direct.emplace(trilinos->epetra(), data.symmetric);
        trilinos->direct->factorize();
      }
    is_factorized = true;
  }

  Column
  SparseSystem::iterate(const Column &rhs,
                        const double  tolerance,
                        const bool    transposed)
  {
    const InnerProduct dot{[](const MatrixView &v) { return Matrix(v); },
                           space.communicator()};
    const double       norm = dot.norms(rhs)[0];

    Matrix      &recycled  = trilinos->recycled;
    Column       start     = product(recycled, dot(rhs, recycled).transpose());
    const Column rest      = recycled.cols() > 0 ? rhs - multiply(start) : rhs;
    const double left_over = dot.norms(rest)[0];
    if (left_over <= tolerance * norm)
      return start;

    if (transposed && !trilinos->transpose)
      {
        Epetra_CrsMatrix *made = nullptr;
        Epetra_RowMatrixTransposer(&trilinos->epetra())
          .CreateTranspose(true, made);
        trilinos->transpose.reset(made);
        trilinos->transposed_multigrid.initialize(
          *made, trilinos->multigrid_settings(false));
      }

    // AztecOO takes very small numbers for a breakdown.
    const Column unit  = rest / left_over;
    Column       step  = Column::Zero(rhs.size());
    auto         right = trilinos->view(unit);
    auto         left  = trilinos->view(step);
    AztecOO krylov(transposed ? trilinos->transpose.get() : &trilinos->epetra(),
                   &left,
                   &right);
    krylov.SetPrecOperator(
      &(transposed ? trilinos->transposed_multigrid : trilinos->multigrid)
         .trilinos_operator());
    krylov.SetAztecOption(AZ_solver, data.symmetric ? AZ_cg : AZ_gmres);
    krylov.SetAztecOption(AZ_kspace, 100);
    krylov.SetAztecOption(AZ_output, AZ_none);
    krylov.Iterate(2000, tolerance * norm / left_over);
    step *= left_over;

    // Round-off holds the true residual above the recursion's, by far where
    // coefficients have a high contrast. refine() judges what is left.
    constexpr double least_gain = 1e-2;
    if (const double reached = krylov.TrueResidual() * left_over / norm;
        !(reached <= least_gain))
      throw ComputationError(
        concat("The multigrid solver stopped at a relative residual of ",
               reached,
               " after ",
               krylov.NumIters(),
               " iterations. Check the boundary conditions, or use the direct "
               "solver."));

    if (constexpr Index most_recycled = 40;
        data.symmetric && recycled.cols() < most_recycled)
      {
        const Column direction =
          step - product(recycled, dot(multiply(step), recycled).transpose());
        if (const double square = dot(multiply(direction), direction)(0, 0);
            square > 0)
          {
            recycled.conservativeResize(Eigen::NoChange, recycled.cols() + 1);
            recycled.rightCols(1) = direction / std::sqrt(square);
          }
      }
    return start + step;
  }

  Column
  SparseSystem::refine(const Column &rhs,
                       const double  tolerance,
                       const bool    transposed)
  {
    // A penalty's rows can make up all of a residual's norm. Over the size of
    // its row, each entry is instead an error in the solution's own units.
    const Column row_sizes = multiply_magnitudes(Column::Ones(rhs.size()));
    const auto   largest   = [&](const Column &v) {
      return space.communicator()
        .largest(v.size() > 0 ? v.cwiseAbs().maxCoeff() : 0)
        .first;
    };

    constexpr unsigned int most_passes = 6;
    constexpr double       round_off   = 1e-14;
    Column                 solution    = iterate(rhs, tolerance, transposed);
    for (unsigned int pass = 1;; ++pass)
      {
        const Column rest  = rhs - trilinos->multiply(solution, transposed);
        const double error = largest(rest.cwiseQuotient(row_sizes));
        const auto [lower, upper] = space.extremes(solution, 0);
        const double size         = largest(solution);
        const double allowed =
          tolerance *
            (trilinos->constant_modes.empty() ? upper - lower : size) +
          round_off * size;
        if (error <= allowed)
          return solution;
        if (pass == most_passes)
          throw ComputationError(
            concat("The multigrid solver leaves a relative error of ",
                   error / size,
                   " in the equations. Check the boundary conditions, or use "
                   "the direct solver."));
        solution += iterate(
          rest, std::clamp(1e-2 * allowed / error, exact, 1e-3), transposed);
      }
  }

  Matrix
  SparseSystem::solve(Matrix residuals, const double tolerance)
  {
    return solve(std::move(residuals), tolerance, false);
  }

  Matrix
  SparseSystem::solve_transposed(Matrix residuals)
  {
    return solve(std::move(residuals), exact, !data.symmetric);
  }

  Matrix
  SparseSystem::solve(Matrix       residuals,
                      const double tolerance,
                      const bool   transposed)
  {
    Matrix solutions = Matrix::Zero(residuals.rows(), residuals.cols());
    if (residuals.cols() == 0)
      return solutions;
    const auto lock = lock_trilinos();
    factorize();
    for (Index k = 0; k < residuals.cols(); ++k)
      space.condense(residuals.col(k));

    if (data.solver == LinearSolver::direct)
      {
        auto right = trilinos->view(residuals);
        auto left  = trilinos->view(solutions);
        trilinos->direct->solve(right, left, transposed);

        // Round-off can hide a zero pivot from MUMPS.
        const auto square = [&](const ColumnView &v) {
          return space.communicator().sum(v.squaredNorm());
        };
        if (square(trilinos->multiply(solutions.col(0), transposed) -
                   residuals.col(0)) > 1e-4 * square(residuals.col(0)))
          throw ComputationError(
            "The matrix is singular. Check that the boundary conditions "
            "determine the solution in every part of the mesh.");
      }
    else
      for (Index k = 0; k < residuals.cols(); ++k)
        solutions.col(k) = refine(residuals.col(k), tolerance, transposed);

    for (Index k = 0; k < solutions.cols(); ++k)
      space.distribute(solutions.col(k));
    return solutions;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template SparseSystem::SparseSystem(const DoFHandler<dim> &,                 \
                                      const DofSpace &,                        \
                                      const std::vector<InteriorFace> &,       \
                                      const AdditionalData &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
