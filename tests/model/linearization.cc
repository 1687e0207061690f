// SPDX-License-Identifier: LGPL-2.1-or-later

// The Jacobian's solves invert it and its transpose, on any thread, and where
// MUMPS has guessed its work space too small.

#include <dtm/model/linearization.h>
#include <dtm/model/mumps_solver.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <Epetra_Vector.h>

#include <future>

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  /** -div grad u + 5 u u_x = 1, whose Jacobian is not symmetric. */
  struct Burgers : PointwisePhysics<2, 1>
  {
    template <typename Point, typename State, typename Terms>
    void
    residual(const Point & /*point*/, const State &u, Terms &terms) const
    {
      terms.source(0) = 5. * u.value(0) * u.gradient(0, 0) - 1.;
      for (unsigned int d = 0; d < 2; ++d)
        terms.flux(0, d) = u.gradient(0, d);
    }
  };

  void
  test_solves(const LinearSolver solver)
  {
    FullModel<2>::AdditionalData data;
    data.linear_solver = solver;
    Meshed<2> meshed(
      bent_problem(make_kernel(Burgers()), 2), Cells::hanging, 8, data);
    Linearization<2> jacobian(meshed.full->discretization());

    // The second shape would show stale factors.
    for (const Parameter &mu : {Parameter{0.02, 1}, {0.14, 2}})
      {
        const Column u = as_column(meshed.full->solve(mu));
        jacobian.reinit(mu, u);
        const Matrix loads     = random_matrix(u.size(), 3);
        const Matrix forward   = jacobian.solve(loads);
        Matrix       condensed = loads;
        for (auto load : condensed.colwise())
          jacobian.condense(load);
        check_below("J solve(r) against r",
                    relative_error(jacobian.multiply(forward), condensed),
                    1e-9);

        const Matrix products = loads.transpose() * forward;
        check("J is not symmetric",
              relative_error(products.transpose(), products) > 0.01);
        check_below(
          "r . J^-1 s against J^-T r . s",
          relative_error(jacobian.solve_transposed(loads).transpose() * loads,
                         products),
          1e-9);
      }
  }

  void
  test_threads()
  {
    const auto sweep = [] {
      Meshed<2> meshed(
        bent_problem(make_kernel(diffusion<2>()), 2), Cells::cubes, 12);
      Column energies(40);
      for (Index k = 0; k < energies.size(); ++k)
        {
          const Parameter mu{0.003 * double(k), 1.5};
          energies[k] = meshed.full->outputs(mu, meshed.full->solve(mu))[0];
        }
      return energies;
    };
    const Column alone = sweep();
    auto         other = std::async(std::launch::async, sweep);
    const Column own   = sweep();
    check_below("two models on two threads",
                relative_error(own, alone) + relative_error(other.get(), alone),
                1e-13);
  }

  /** The analysis sees a strong diagonal, and the factorisation almost none. */
  void
  test_work_space()
  {
    constexpr unsigned int         side = 60, n = side * side;
    TrilinosWrappers::SparseMatrix matrix(n, n, 5);
    for (unsigned int i = 0; i < n; ++i)
      {
        matrix.set(i, i, 10);
        for (const unsigned int step : {1U, side, n - 1, n - side})
          matrix.set(
            i, (i + step) % n, step == side ? 1 : 1e-4 * random_number());
      }
    matrix.compress(VectorOperation::insert);
    Epetra_CrsMatrix epetra(matrix.trilinos_matrix());
    MumpsSolver      solver(epetra, false);

    Epetra_Vector exact(epetra.RowMap()), right(exact), found(exact);
    exact.PutScalar(1e-9);
    epetra.ReplaceDiagonalValues(exact);
    std::generate_n(exact.Values(), n, random_number);
    epetra.Multiply(false, exact, right);
    solver.factorize();
    solver.solve(right, found, false);
    check_below("a solve with delayed pivots",
                relative_error(Column::Map(found.Values(), n),
                               Column::Map(exact.Values(), n)),
                1e-12);
  }
} // namespace

int
main()
{
  test_solves(LinearSolver::direct);
  test_solves(LinearSolver::multigrid);
  test_threads();
  test_work_space();
}
