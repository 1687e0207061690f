// SPDX-License-Identifier: LGPL-2.1-or-later

// Gauss-Newton finds known minima, and admits it when it cannot.

#include "algebra/optimization/gauss_newton.h"

#include "tests.h"

using namespace tests;

namespace
{
  struct Function : ResidualFunction
  {
    std::function<Column(const Column &)> value;
    std::function<Matrix(const Column &)> slope;

    void
    evaluate(const Column &x, Column &residual, Matrix *jacobian) override
    {
      residual = value(x);
      if (jacobian != nullptr)
        *jacobian = slope(x);
    }
  };
} // namespace

int
main()
{
  Function f;
  Worst    gradient;
  for (Index n = 1; n < 25; ++n)
    {
      const Matrix a = random_matrix(n + n % 3 * n, n);
      const Column b = random_matrix(a.rows(), 1);
      f.value        = [&](const Column &x) -> Column { return a * x - b; };
      f.slope        = [&](const Column &) { return Matrix(a); };
      Column x       = random_matrix(n, 1);
      GaussNewton(a.rows(), n).solve_linear(f, x);
      gradient((a.transpose() * (a * x - b)).norm());
    }
  check_below("normal equations", gradient.value, 1e-11);

  f.value = [](const Column &x) -> Column {
    return Eigen::Vector2d(10 * (x[1] - x[0] * x[0]), 1 - x[0]);
  };
  f.slope  = [](const Column &x) { return Matrix{{-20 * x[0], 10}, {-1, 0}}; };
  Column x = Eigen::Vector2d(-1.2, 1);
  check("Rosenbrock converges", GaussNewton(2, 2).solve(f, x, 1e-10).converged);
  check_below("to (1, 1)", (x - Column::Ones(2)).norm(), 1e-12);

  // Newton's full steps diverge from here.
  f.value = [](const Column &y) -> Column { return y.array().atan(); };
  f.slope = [](const Column &y) { return Matrix{{1 / (1 + y[0] * y[0])}}; };
  x       = Column::Constant(1, 10);
  check("the line search rescues atan",
        GaussNewton(1, 1).solve(f, x, 1e-10).converged &&
          std::abs(x[0]) < 1e-12);

  f.slope = [](const Column &) { return Matrix{{0.}}; };
  x[0]    = 1;
  check("a singular Jacobian fails",
        !GaussNewton(1, 1).solve(f, x, 1e-10).converged &&
          !GaussNewton(1, 1).solve_linear(f, x).converged);
}
