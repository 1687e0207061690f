// SPDX-License-Identifier: LGPL-2.1-or-later

// Small least-squares problems against the SVD, steps that reuse a Jacobian,
// and rows that are mixed down.

#include "algebra/compression/row_mixer.h"
#include "algebra/optimization/gauss_newton.h"

#include "tests.h"

using namespace tests;

namespace
{
  void
  test_factors(const std::string &name, const Matrix &matrix)
  {
    const Column load  = random_matrix(matrix.rows(), 1);
    const Column exact = -pseudo_inverse(matrix) * load;
    SmallFactors factors(matrix.cols());
    Matrix       factorized = matrix;
    Column       rest       = load, x(matrix.cols());
    factors.factorize(factorized);
    const double minimum = factors.minimize(factorized, rest, x);
    check_below(name,
                relative_error(x, exact) +
                  std::abs(minimum - (matrix * exact + load).norm()),
                1e-11);
  }

  /** A x + x^3 / 10 - b, with the cubes in its first rows. */
  struct Cubic : ResidualFunction
  {
    void
    evaluate(const Column &x, Column &residual, Matrix *jacobian) override
    {
      residual = matrix * x - load;
      residual.head(4).array() += x.array().cube() / 10;
      if (jacobian == nullptr)
        return;
      *jacobian = matrix;
      jacobian->diagonal().array() += 0.3 * x.array().square();
    }

    Matrix matrix = Matrix::Identity(8, 4) + 0.1 * random_matrix(8, 4);
    Column load   = matrix * Column::Constant(4, 0.8) +
                  0.05 * Matrix::Identity(8, 4).rowwise().sum();
  };

  void
  test_reuse()
  {
    Cubic       function;
    GaussNewton solver(8, 4);
    Column      plain = Column::Constant(4, 0.5), reusing = plain;
    const auto  slow = solver.solve(function, plain, 1e-7),
               fast  = solver.solve(function, reusing, 1e-7, true);
    check("reusing the Jacobian takes fewer",
          slow.converged && fast.converged && fast.iterations < slow.iterations,
          concat(fast.iterations, " of ", slow.iterations));
    check_below(
      "and finds the same minimum", relative_error(reusing, plain), 1e-10);
  }

  void
  test_mixer()
  {
    // A few heavy rows must not be lost among the others.
    Matrix rows = random_matrix(3000, 20);
    rows.topRows(10) *= 100;
    RowMixer mixer(rows.cols(), 600), roomy(rows.cols(), rows.rows());
    for (Index first = 0; first < rows.rows(); first += 30)
      {
        mixer.add_rows(rows.middleRows(first, 30));
        roomy.add_rows(rows.middleRows(first, 30));
      }
    const Column stretches =
      svd(mixer.mixed() * pseudo_inverse(triangular_factor(rows))).values;
    check("with room for all rows, they stay",
          roomy.mixed() == rows && mixer.mixed().rows() == 600);
    check_below("the most that mixing changes a length",
                (stretches.array() - 1).abs().maxCoeff(),
                0.25);
  }
} // namespace

int
main()
{
  const Matrix square    = random_matrix(13, 13);
  Matrix       symmetric = square + square.transpose();
  test_factors("unsymmetric", square);
  test_factors("tall", random_matrix(20, 9));
  symmetric.diagonal().array() += 8;
  test_factors("definite", symmetric);
  symmetric(9, 9) = -5;
  test_factors("indefinite, from a late pivot on", symmetric);
  test_reuse();
  test_mixer();
}
