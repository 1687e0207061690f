// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>

#include "model/linear_solvers/block_ilu.h"
#include "model/linear_solvers/linear_solver.h"
#include "model/linear_solvers/mumps.h"

#include <deal.II/lac/trilinos_index_access.h>

#include <AztecOO.h>
#include <EpetraExt_MatrixMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_RowMatrixTransposer.h>

namespace dtm::internal
{
  namespace
  {
    using GlobalIndex = dealii::TrilinosWrappers::types::int_type;

    /** A function of vectors, as AztecOO takes a matrix or a preconditioner. */
    class FunctionOperator final : public Epetra_Operator
    {
    public:
      FunctionOperator(const Epetra_Map                         &map,
                       std::function<Column(const ColumnView &)> function)
        : map(map)
        , function(std::move(function))
      {
      }

      int
      Apply(const Epetra_MultiVector &x, Epetra_MultiVector &y) const override
      {
        Eigen::Map<Column>(y[0], y.MyLength()) =
          function(Eigen::Map<const Column>(x[0], x.MyLength()));
        return 0;
      }

      int
      ApplyInverse(const Epetra_MultiVector &x,
                   Epetra_MultiVector       &y) const override
      {
        return Apply(x, y);
      }

      // clang-format off
      int SetUseTranspose(bool) override { return -1; }
      bool UseTranspose() const override { return false; }
      bool HasNormInf() const override { return false; }
      double NormInf() const override { return 0; }
      const char *Label() const override { return "function"; }
      const Epetra_Comm &Comm() const override { return map.Comm(); }
      const Epetra_Map &OperatorDomainMap() const override { return map; }
      const Epetra_Map &OperatorRangeMap() const override { return map; }

      // clang-format on

    private:
      const Epetra_Map                               &map;
      const std::function<Column(const ColumnView &)> function;
    };

    /** The owned dofs, with a column for each node. */
    Eigen::ArrayXXi
    owned_nodes(const DofSpace &space, const NodalElement &element)
    {
      const Index       n = element.dofs.rows();
      Eigen::ArrayXXi   nodes(n, space.n_owned() / n);
      std::vector<bool> is_found(space.n_owned(), false);
      Index             n_found = 0;
      for (unsigned int k = 0; k < space.n_cells(); ++k)
        for (const auto &local : element.dofs.colwise())
          if (const unsigned int first = space.dof(k, local[0]);
              first < is_found.size() && !is_found[first])
            {
              is_found[first]      = true;
              nodes.col(n_found++) = local.unaryExpr(
                [&](const int i) { return int(space.dof(k, i)); });
            }
      return nodes;
    }

    /** From the free dofs of the vertices to all free dofs. */
    std::unique_ptr<Epetra_CrsMatrix>
    linear_interpolation(const SystemMatrix &matrix,
                         const NodalElement &element)
    {
      const DofSpace &space      = matrix.space;
      const Index     n_vertices = element.linear_shapes.rows();
      Column          is_free    = Column::Ones(space.n_owned());
      space.zero_constrained(is_free);

      Column numbers = Column::Constant(space.n_owned(), -1);
      int    n_owned = 0;
      for (unsigned int k = 0; k < space.n_cells(); ++k)
        for (const int i : element.dofs.leftCols(n_vertices).reshaped())
          if (const unsigned int dof = space.dof(k, i);
              dof < numbers.size() && is_free[dof] > 0 && numbers[dof] < 0)
            numbers[dof] = n_owned++;
      const auto offset = double(space.communicator().offset(n_owned));
      numbers = (numbers.array() < 0).select(numbers, numbers.array() + offset);
      const Column in_cells = space.to_cells(numbers);

      const Epetra_Map &fine = matrix.epetra().RowMap();
      auto              interpolation =
        std::make_unique<Epetra_CrsMatrix>(Copy, fine, n_vertices);
      for (unsigned int k = 0; k < space.n_cells(); ++k)
        for (Index i = 0; i < element.dofs.size(); ++i)
          {
            const unsigned int dof = space.dof(k, element.dofs(i));
            if (dof >= is_free.size() || std::exchange(is_free[dof], 0) == 0)
              continue;
            const Index c    = i % element.dofs.rows(),
                        node = i / element.dofs.rows();
            for (Index v = 0; v < n_vertices; ++v)
              if (const auto column =
                    GlobalIndex(in_cells[Index(k) * space.dofs_per_cell() +
                                         element.dofs(c, v)]);
                  column >= 0 &&
                  std::abs(element.linear_shapes(v, node)) > 1e-12)
                interpolation->InsertGlobalValues(
                  GlobalIndex(space.global_index(dof)),
                  1,
                  &element.linear_shapes(v, node),
                  &column);
          }
      interpolation->FillComplete(
        Epetra_Map(GlobalIndex(-1), n_owned, GlobalIndex(0), fine.Comm()),
        fine);
      return interpolation;
    }

    /**
     * The elements of degree 1 carry what is smooth, whatever the size of the
     * mesh, and ILU mends what is left within a few cells. Rows and columns are
     * scaled by the diagonal, so no field's unit matters.
     */
    class TwoLevelSolver final : public LinearSolver
    {
    public:
      TwoLevelSolver(const SystemMatrix &matrix, const NodalElement &element)
        : matrix(matrix)
        , ranks(matrix.space.communicator())
        , smoother(BlockIlu::create(matrix.epetra(),
                                    owned_nodes(matrix.space, element)))
        , interpolation(linear_interpolation(matrix, element))
        , half_coarse(Copy, matrix.epetra().RowMap(), 0)
        , coarse(Copy, interpolation->DomainMap(), 0)
      {
        Epetra_CrsMatrix *transpose = nullptr;
        Epetra_RowMatrixTransposer(interpolation.get())
          .CreateTranspose(true, transpose);
        restriction.reset(transpose);
      }

      void
      factorize() override
      {
        scales = matrix.diagonal().unaryExpr([](const double entry) {
          return entry != 0 ? 1 / std::sqrt(std::abs(entry)) : 1;
        });
        smoother->factorize(scales);
        if (coarse.NumGlobalRows64() == 0)
          return;
        multiply(matrix.epetra(), *interpolation, half_coarse);
        multiply(*restriction, half_coarse, coarse);
        if (!mumps)
          mumps.emplace(coarse, ranks, false);
        static_cast<void>(mumps->factorize());
      }

      Matrix
      solve(const Matrix &right_sides,
            const double  tolerance,
            const bool    transposed) override
      {
        iterations = 0;
        Matrix solutions(right_sides.rows(), right_sides.cols());
        for (Index k = 0; k < solutions.cols(); ++k)
          solutions.col(k) = scales.cwiseProduct(iterate(
            scales.cwiseProduct(right_sides.col(k)), tolerance, transposed));
        return solutions;
      }

      std::string
      method() const override
      {
        return "GMRES";
      }

      bool
      suits_inexact_steps() const override
      {
        return true;
      }

      unsigned int
      n_iterations() const override
      {
        return iterations;
      }

    private:
      /** Zeros stay in the pattern, which the next product finds as it is. */
      static void
      multiply(const Epetra_CrsMatrix &a,
               const Epetra_CrsMatrix &b,
               Epetra_CrsMatrix       &product)
      {
        AssertThrow(EpetraExt::MatrixMatrix::Multiply(
                      a, false, b, false, product, true, true) == 0,
                    dealii::ExcInternalError());
      }

      Column
      precondition(const ColumnView &r)
      {
        if (!mumps)
          return smoother->solve(r, false);
        const Column smooth =
          mumps->solve(times(*restriction, r.cwiseQuotient(scales)), false);
        return times(*interpolation, smooth).cwiseQuotient(scales) +
               smoother->solve(
                 r - scales.cwiseProduct(times(half_coarse, smooth)), false);
      }

      Column
      precondition_transposed(const ColumnView &r)
      {
        Column rough = smoother->solve(r, true);
        if (!mumps)
          return rough;
        const Column smooth =
          mumps->solve(times(*restriction, r.cwiseQuotient(scales)) -
                         times(half_coarse, scales.cwiseProduct(rough), true),
                       true);
        return rough + times(*interpolation, smooth).cwiseQuotient(scales);
      }

      Column
      iterate(const Column &rhs, const double tolerance, const bool transposed)
      {
        Column       solution = Column::Zero(rhs.size());
        const double norm     = std::sqrt(ranks.sum(rhs.squaredNorm()));
        if (norm == 0)
          return solution;

        const Epetra_Map &map = matrix.epetra().DomainMap();
        FunctionOperator  scaled(map, [&](const ColumnView &x) -> Column {
          return scales.cwiseProduct(
            times(matrix.epetra(), scales.cwiseProduct(x), transposed));
        });
        FunctionOperator  preconditioner(map, [&](const ColumnView &r) {
          return transposed ? precondition_transposed(r) : precondition(r);
        });

        // AztecOO takes very small numbers for a breakdown.
        const Column unit  = rhs / norm;
        auto         right = epetra_view(map, unit);
        auto         left  = epetra_view(map, solution);
        AztecOO      krylov(&scaled, &left, &right);
        krylov.SetPrecOperator(&preconditioner);
        krylov.SetAztecOption(AZ_solver, AZ_gmres);
        krylov.SetAztecOption(AZ_kspace, 150);
        krylov.SetAztecOption(AZ_output, AZ_none);
        krylov.Iterate(tolerance > 1e-6 ? 150 : 900, tolerance);
        iterations += krylov.NumIters();

        // Round-off may stop it short, and a rough step needs only to gain.
        if (!(krylov.TrueResidual() <= std::min(0.5, 1e3 * tolerance)))
          throw StalledIteration(concat(
            "The Krylov solver stopped at a relative residual of ",
            krylov.TrueResidual(),
            " after ",
            krylov.NumIters(),
            " iterations. Check the boundary conditions, refine the mesh, or "
            "use the direct solver."));
        return norm * solution;
      }

      const SystemMatrix &matrix;
      const Communicator &ranks;

      Column                    scales;
      std::unique_ptr<BlockIlu> smoother;

      /** P and its transpose, A P, and P^T A P with its factors. */
      std::unique_ptr<Epetra_CrsMatrix> interpolation;
      std::unique_ptr<Epetra_CrsMatrix> restriction;
      Epetra_CrsMatrix                  half_coarse;
      Epetra_CrsMatrix                  coarse;
      std::optional<Mumps>              mumps;

      unsigned int iterations = 0;
    };
  } // namespace

  template <int dim>
  std::optional<NodalElement>
  NodalElement::of(const dealii::FiniteElement<dim> &element)
  {
    const unsigned int n = element.n_components();
    if (n < BlockIlu::smallest_block || n > BlockIlu::largest_block ||
        element.degree < 2 || !element.has_support_points() ||
        element.n_dofs_per_vertex() != n)
      return std::nullopt;
    for (unsigned int b = 1; b < element.n_base_elements(); ++b)
      if (element.base_element(b).get_name() !=
          element.base_element(0).get_name())
        return std::nullopt;

    const auto   type    = element.reference_cell();
    const auto   linear  = lagrange_element<dim>(type, 1);
    const Index  n_nodes = element.n_dofs_per_cell() / n;
    NodalElement found{Eigen::ArrayXXi(n, n_nodes),
                       Matrix(type.n_vertices(), n_nodes)};
    for (unsigned int i = 0; i < element.n_dofs_per_cell(); ++i)
      {
        const auto [c, node] = element.system_to_component_index(i);
        found.dofs(c, node)  = int(i);
        for (const unsigned int v : type.vertex_indices())
          found.linear_shapes(v, node) =
            linear->shape_value(v, element.unit_support_point(i));
      }
    return found;
  }

  template std::optional<NodalElement>
  NodalElement::of(const dealii::FiniteElement<1> &);
  template std::optional<NodalElement>
  NodalElement::of(const dealii::FiniteElement<2> &);
  template std::optional<NodalElement>
  NodalElement::of(const dealii::FiniteElement<3> &);

  std::unique_ptr<LinearSolver>
  make_two_level_solver(const SystemMatrix &matrix, const NodalElement &element)
  {
    return std::make_unique<TwoLevelSolver>(matrix, element);
  }
} // namespace dtm::internal
