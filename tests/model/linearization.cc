// SPDX-License-Identifier: LGPL-2.1-or-later

// The Jacobian's solves invert it and its transpose, on any thread, and where
// MUMPS has guessed its work space too small. Cholesky's method is taken where
// it holds, and only there.

#include "model/nonlinear/linearization.h"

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
      terms.flux(0)   = u.gradient(0);
    }
  };

  void
  test_solves(const dtm::LinearSolver solver)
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

  /** A matrix on a grid of squares, whose local matrices the test sets. */
  struct GridMatrix
  {
    explicit GridMatrix(const unsigned int side)
      : meshed(bent_problem<2>(std::make_shared<PoissonKernel<2>>(), 1),
               Cells::cubes,
               side)
      , matrix(meshed.full->discretization().make_system(true, false))
    {
    }

    /** Returns a solve's error, for the entries `entry(cell, i, j)`. */
    template <typename Entry>
    double
    error_with(const Entry &entry)
    {
      matrix->clear();
      for (unsigned int k = 0; k < matrix->space.n_cells(); ++k)
        {
          std::array<double, 16> entries{};
          for (unsigned int e = 0; e < entries.size(); ++e)
            entries[e] = entry(k, e / 4, e % 4);
          matrix->add_cell(k, entries.data());
        }
      matrix->finish();
      Matrix exact = random_matrix(matrix->space.n_owned(), 3);
      for (auto column : exact.colwise())
        matrix->space.zero_constrained(column);
      return relative_error(matrix->solve(matrix->multiply(exact)), exact);
    }

    Meshed<2>                     meshed;
    std::unique_ptr<SparseSystem> matrix;
  };

  void
  test_methods()
  {
    // The Laplacian of a graph, less a shift, plus a skew part.
    const auto laplacian = [](const double shift, const double skew) {
      return [=](unsigned int, const unsigned int i, const unsigned int j) {
        return i == j ? 3 - shift : -1 + (i < j ? skew : -skew);
      };
    };
    const auto check_method =
      [](GridMatrix &grid, const auto &entry, const std::string &method) {
        check_below("the solve's error", grid.error_with(entry), 1e-11);
        check("by " + method, grid.matrix->method() == method);
      };
    GridMatrix turns_indefinite(12), turns_skew(12), negative(12);
    check_method(turns_indefinite, laplacian(0, 0), "Cholesky");
    check_method(turns_indefinite, laplacian(-1, 0), "Cholesky");
    check_method(turns_indefinite, laplacian(1.3, 0), "LU");
    check_method(turns_skew, laplacian(0, 0), "Cholesky");
    check_method(turns_skew, laplacian(0, 1e-9), "LU");
    check_method(negative, laplacian(9, 0), "LU");

    // A penalty must not pass for the size of its row, which has been cleared.
    GridMatrix penalised(12);
    penalised.error_with(
      [&](const unsigned int k, const unsigned int i, const unsigned int j) {
        return k == 50 && i == 0 ? (j == 0 ? 1e30 : 0) :
                                   laplacian(0, 0)(k, i, j);
      });
    check("a cleared row is not symmetric", penalised.matrix->method() == "LU");
  }

  /** Charges of density n make a potential, in SI units. It has no say in n. */
  void
  test_one_way_coupling()
  {
    constexpr double charge = 1.6e-19, permittivity = 8.85e-12, density = 1e15;
    Problem<1>       problem;
    problem.element = std::make_shared<FESystem<1>>(FE_Q<1>(2), 2);
    problem.kernel  = make_linear_kernel<1>([=](const FEValues<1>  &values,
                                               FullMatrix<double> &matrix,
                                               Vector<double> &) {
      const FEValuesExtractors::Scalar n(0), phi(1);
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          for (const unsigned int j : values.dof_indices())
            matrix(i, j) +=
              (1e3 * values[n].gradient(i, q) * values[n].gradient(j, q) +
               permittivity * values[phi].gradient(i, q) *
                 values[phi].gradient(j, q) -
               charge * values[phi].value(i, q) * values[n].value(j, q)) *
              values.JxW(q);
    });
    for (const unsigned int end : {0, 1})
      problem.dirichlet.push_back(
        {end, [](const Point<1> &x, const Parameter &, const unsigned int c) {
           return c == 0 ? 2 * density * x[0] : 0;
         }});
    Meshed<1>    meshed(problem, Cells::cubes, 8);
    const double found =
      meshed.full->probe({}, meshed.full->solve({}), Point<1>(0.5))[1];
    check_below("a one-way coupling",
                std::abs(found / (charge * density / permittivity / 8) - 1),
                1e-12);
  }

  /** The analysis counts on the diagonal, and the factorisation finds none. */
  void
  test_work_space()
  {
    constexpr unsigned int side = 61;
    const auto             pairs_of_rows =
      [](const unsigned int k, const unsigned int i, const unsigned int j) {
        if (i == j)
          return 1e-9;
        return k / side % 2 == 1 && (i ^ j) == 2 ? 1 : 1e-4 * random_number();
      };
    check_below("a solve with delayed pivots",
                GridMatrix(side).error_with(pairs_of_rows),
                1e-12);
  }
} // namespace

int
main()
{
  test_solves(dtm::LinearSolver::direct);
  test_solves(dtm::LinearSolver::multigrid);
  test_threads();
  test_methods();
  test_one_way_coupling();
  test_work_space();
}
