// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>

#include "model/linear_solvers/epetra_view.h"
#include "model/linear_solvers/sparse_system.h"

#include <deal.II/lac/trilinos_precondition.h>

#include <AztecOO.h>
#include <Epetra_RowMatrixTransposer.h>
#include <Teuchos_ParameterList.hpp>

namespace dtm::internal
{
  namespace
  {
    class MultigridSolver final : public LinearSolver
    {
    public:
      MultigridSolver(const SystemMatrix &matrix,
                      const unsigned int  n_components,
                      const bool          is_symmetric,
                      Matrix              rigid_motions)
        : matrix(matrix)
        , space(matrix.space)
        , is_symmetric(is_symmetric)
        , rigid_motions(std::move(rigid_motions))
      {
        for (int c = 0; c < int(n_components) && n_components > 1; ++c)
          {
            const Eigen::ArrayX<bool> is_own = space.dof_components() == c;
            constant_modes.emplace_back(is_own.begin(), is_own.end());
          }
      }

      void
      factorize() override
      {
        recycled.resize(space.n_owned(), 0);
        transposed_multigrid.clear();
        transpose.reset();
        Teuchos::ParameterList              parameters;
        std::unique_ptr<Epetra_MultiVector> constants;
        settings(is_symmetric)
          .set_parameters(parameters, constants, matrix.epetra());
        if (rigid_motions.cols() > 0)
          use_rigid_motions(parameters);
        multigrid.initialize(matrix.epetra(), parameters);
      }

      Matrix
      solve(const Matrix &right_sides,
            const double  tolerance,
            const bool    transposed) override
      {
        Matrix solutions(right_sides.rows(), right_sides.cols());
        iterations = 0;
        for (Index k = 0; k < solutions.cols(); ++k)
          solutions.col(k) =
            refine(right_sides.col(k), tolerance, transposed && !is_symmetric);
        return solutions;
      }

      std::string
      method() const override
      {
        return is_symmetric ? "CG" : "GMRES";
      }

      unsigned int
      n_iterations() const override
      {
        return iterations;
      }

    private:
      using Multigrid = dealii::TrilinosWrappers::PreconditionAMG;

      Multigrid::AdditionalData
      settings(const bool symmetric) const
      {
        Multigrid::AdditionalData chosen;
        chosen.elliptic              = symmetric;
        chosen.higher_order_elements = true;
        // The default makes aggregates too large for quadratic elements.
        chosen.aggregation_threshold = 0.03;
        chosen.smoother_sweeps       = symmetric ? 1 : 2;
        chosen.constant_modes        = constant_modes;
        return chosen;
      }

      void
      use_rigid_motions(Teuchos::ParameterList &parameters)
      {
        parameters.set("null space: type", "pre-computed");
        parameters.set("null space: dimension", int(rigid_motions.cols()));
        parameters.set("null space: vectors", rigid_motions.data());

        // An aggregate must hold whole nodes, which ML knows only if their dofs
        // come in turn.
        const auto            n          = int(constant_modes.size());
        const Eigen::ArrayXi &components = space.dof_components();
        double                n_astray   = double(components.size() % n);
        for (Index i = 0; i < components.size(); ++i)
          n_astray += components[i] == i % n ? 0 : 1;
        if (space.communicator().sum(n_astray) == 0)
          parameters.set("PDE equations", n);
      }

      Column
      iterate(const Column &rhs, const double tolerance, const bool transposed)
      {
        const InnerProduct dot{[](const MatrixView &v) { return Matrix(v); },
                               space.communicator()};
        const double       norm = dot.norms(rhs)[0];

        Column       start = product(recycled, dot(rhs, recycled).transpose());
        const Column rest =
          recycled.cols() > 0 ? rhs - matrix.multiply(start) : rhs;
        const double left_over = dot.norms(rest)[0];
        if (left_over <= tolerance * norm)
          return start;

        if (transposed && !transpose)
          {
            Epetra_CrsMatrix *made = nullptr;
            Epetra_RowMatrixTransposer(&matrix.epetra())
              .CreateTranspose(true, made);
            transpose.reset(made);
            transposed_multigrid.initialize(*made, settings(false));
          }

        // AztecOO takes very small numbers for a breakdown.
        const Column unit  = rest / left_over;
        Column       step  = Column::Zero(rhs.size());
        auto         right = epetra_view(matrix.epetra(), unit);
        auto         left  = epetra_view(matrix.epetra(), step);
        AztecOO      krylov(
          transposed ? transpose.get() : &matrix.epetra(), &left, &right);
        krylov.SetPrecOperator(
          &(transposed ? transposed_multigrid : multigrid).trilinos_operator());
        krylov.SetAztecOption(AZ_solver, is_symmetric ? AZ_cg : AZ_gmres);
        krylov.SetAztecOption(AZ_kspace, 100);
        krylov.SetAztecOption(AZ_output, AZ_none);
        krylov.Iterate(2000, tolerance * norm / left_over);
        step *= left_over;
        iterations += krylov.NumIters();

        // Round-off holds the true residual above the recursion's, by far where
        // coefficients have a high contrast. refine() judges what is left.
        constexpr double least_gain = 1e-2;
        if (const double reached = krylov.TrueResidual() * left_over / norm;
            !(reached <= least_gain))
          throw ComputationError(concat(
            "The multigrid solver stopped at a relative residual of ",
            reached,
            " after ",
            krylov.NumIters(),
            " iterations. Check the boundary conditions, or use the direct "
            "solver."));

        if (constexpr Index most_recycled = 40;
            is_symmetric && recycled.cols() < most_recycled)
          {
            const Column direction =
              step - product(recycled,
                             dot(matrix.multiply(step), recycled).transpose());
            if (const double square =
                  dot(matrix.multiply(direction), direction)(0, 0);
                square > 0)
              {
                recycled.conservativeResize(Eigen::NoChange,
                                            recycled.cols() + 1);
                recycled.rightCols(1) = direction / std::sqrt(square);
              }
          }
        return start + step;
      }

      /** Krylov solves, until the rows are met whatever their sizes. */
      Column
      refine(const Column &rhs, const double tolerance, const bool transposed)
      {
        // A penalty's rows can make up all of a residual's norm. Over the size
        // of its row, each entry is instead an error in the solution's own
        // units.
        const Column row_sizes =
          matrix.multiply_magnitudes(Column::Ones(rhs.size()));
        const auto largest = [&](const Column &v) {
          return space.communicator()
            .largest(v.size() > 0 ? v.cwiseAbs().maxCoeff() : 0)
            .first;
        };

        constexpr unsigned int most_passes = 6;
        constexpr double       round_off   = 1e-14;
        Column                 solution = iterate(rhs, tolerance, transposed);
        for (unsigned int pass = 1;; ++pass)
          {
            const Column rest  = rhs - matrix.multiply(solution, transposed);
            const double error = largest(rest.cwiseQuotient(row_sizes));
            const auto [lower, upper] = space.extremes(solution, 0);
            const double size         = largest(solution);
            const double allowed =
              tolerance * (constant_modes.empty() ? upper - lower : size) +
              round_off * size;
            if (error <= allowed)
              return solution;
            if (pass == most_passes)
              throw ComputationError(concat(
                "The multigrid solver leaves a relative error of ",
                error / size,
                " in the equations. Check the boundary conditions, or use "
                "the direct solver."));
            solution += iterate(
              rest,
              std::clamp(1e-2 * allowed / error, SparseSystem::exact, 1e-3),
              transposed);
          }
      }

      const SystemMatrix &matrix;
      const DofSpace     &space;
      const bool          is_symmetric;
      Matrix              rigid_motions;
      unsigned int        iterations = 0;

      std::vector<std::vector<bool>> constant_modes;
      Multigrid                      multigrid;

      /** Multigrid needs the transpose itself. It is made when first asked for.
       */
      std::unique_ptr<Epetra_CrsMatrix> transpose;
      Multigrid                         transposed_multigrid;

      /**
       * Earlier solutions of a symmetric matrix, orthonormal in its product.
       * The best combination of them starts the next solve.
       */
      Matrix recycled;
    };
  } // namespace

  std::unique_ptr<LinearSolver>
  make_multigrid_solver(const SystemMatrix &matrix, KrylovHints hints)
  {
    return std::make_unique<MultigridSolver>(matrix,
                                             hints.n_components,
                                             hints.is_symmetric,
                                             std::move(hints.rigid_motions));
  }
} // namespace dtm::internal
