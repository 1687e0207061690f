// SPDX-License-Identifier: LGPL-2.1-or-later

// EIM points and the regression reproduce what they must.

#include <dtm/base/sampling.h>

#include "algebra/compression/eim.h"
#include "algebra/regression.h"

#include "tests.h"

using namespace tests;

int
main()
{
  // By hand: 1 peaks first at x = -1, x + 1 at 1, and x^2 - 1 at 0.
  const Column x = Column::LinSpaced(21, -1, 1);
  Matrix       monomials(21, 3);
  monomials << Column::Ones(21), x, x.cwiseAbs2();
  check("points of 1, x, x^2",
        eim_points(monomials) == std::vector<unsigned int>{0, 20, 10});

  Worst error;
  for (Index m = 1; m < 20; ++m)
    {
      const Matrix basis  = random_matrix(50, m);
      const Column f      = basis * random_matrix(m, 1);
      const auto   points = eim_points(basis);
      error(relative_error(
        basis * solve_dense(basis(points, Eigen::all), f(points)), f));
    }
  check_below("EIM is exact on its span", error.value, 1e-12);
  check_throws<ComputationError>("dependent",
                                 [] { eim_points(Matrix::Ones(4, 2)); });

  const ParameterBox box({{"a", 0, 100}, {"b", -1, 1}, {"fixed", 3, 3}});
  const auto         truth = [](const Parameter &mu) {
    return Eigen::Vector2d(1 + mu[0] - 5 * mu[1], std::sin(mu[0] / 50 + mu[1]));
  };
  auto parameters = sample(box, Sampling::grid, 81);
  parameters.push_back(parameters[0]);
  Matrix values(2, parameters.size());
  for (Index k = 0; k < values.cols(); ++k)
    values.col(k) = truth(parameters[k]);
  const auto regression = Regression::fit(box, parameters, values);
  Column     value(2);
  regression.evaluate(box, parameters[13], value);
  check_below(
    "the regression interpolates", (value - values.col(13)).norm(), 1e-9);
  regression.evaluate(box, {43, 0.1, 3}, value);
  check_below("an affine function between points",
              std::abs(value[0] - truth({43, 0.1, 3})[0]),
              1e-9);
  check_below(
    "a smooth one", std::abs(value[1] - truth({43, 0.1, 3})[1]), 1e-3);
}
