// SPDX-License-Identifier: LGPL-2.1-or-later

#include "spline.h"

#include <Eigen/SparseCholesky>

#include <algorithm>

namespace polar
{
  Spline::Spline(std::vector<double>        x,
                 const std::vector<double> &y,
                 const std::vector<double> &noise)
    : knots(std::move(x))
    , values(y)
    , second_derivatives(y.size(), 0)
  {
    using Sparse = Eigen::SparseMatrix<double>;
    const auto n = Eigen::Index(knots.size());

    // A spline's values and inner second derivatives have Q^T v = R s.
    Sparse q(n, n - 2), r(n - 2, n - 2);
    q.reserve(Eigen::VectorXi::Constant(n - 2, 3));
    r.reserve(Eigen::VectorXi::Constant(n - 2, 3));
    for (Eigen::Index j = 0; j < n - 2; ++j)
      {
        const double before = knots[j + 1] - knots[j];
        const double after  = knots[j + 2] - knots[j + 1];
        q.insert(j, j)      = 1 / before;
        q.insert(j + 1, j)  = -1 / before - 1 / after;
        q.insert(j + 2, j)  = 1 / after;
        r.insert(j, j)      = (before + after) / 3;
        if (j + 1 < n - 2)
          {
            r.insert(j + 1, j) = after / 6;
            r.insert(j, j + 1) = after / 6;
          }
      }

    const Eigen::Map<const Eigen::VectorXd> given(y.data(), n);
    const Eigen::Map<const Eigen::VectorXd> scales(noise.data(), n);
    const Sparse                            scaled = scales.asDiagonal() * q;
    const Sparse misfit = scaled.transpose() * scaled;
    const auto   fit    = [&](const double stiffness) {
      const Eigen::VectorXd bends =
        Eigen::SimplicialLDLT<Sparse>(r + stiffness * misfit)
          .solve(q.transpose() * given);
      const Eigen::VectorXd misses = stiffness * (scaled * bends);
      Eigen::Map<Eigen::VectorXd>(&second_derivatives[1], n - 2) = bends;
      Eigen::Map<Eigen::VectorXd>(values.data(), n) =
        given - scales.cwiseProduct(misses);
      return misses.squaredNorm() / double(n);
    };

    double low = -10, high = 14;
    while (high - low > 0.01)
      (fit(std::pow(10., (low + high) / 2)) < 1 ? low : high) =
        (low + high) / 2;
    fit(std::pow(10., low));
  }

  double
  Spline::operator()(const double x) const
  {
    const std::size_t i =
      std::upper_bound(knots.begin() + 1, knots.end() - 1, x) - knots.begin();
    const double h = knots[i] - knots[i - 1];
    const double b = (x - knots[i - 1]) / h, a = 1 - b;
    const auto   cubic = [](const double t) {
      return t < 0 ? -t : t * t * t - t;
    };
    return a * values[i - 1] + b * values[i] +
           h * h / 6 *
             (cubic(a) * second_derivatives[i - 1] +
              cubic(b) * second_derivatives[i]);
  }
} // namespace polar
