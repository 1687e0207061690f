// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/optimization/quadratic_program.h"

#include "algebra/optimization/nnls.h"

#include <Eigen/Cholesky>

namespace dtm::internal
{
  std::optional<QuadraticSolution>
  solve_quadratic_program(const MatrixView &h,
                          const ColumnView &g,
                          const MatrixView &a,
                          const ColumnView &b)
  {
    // For H = L L^T and z = L^T (x - free), it asks for the shortest z with C^T
    // z >= gaps.
    const Eigen::LLT<Matrix> factors(h);
    const Column             free = -factors.solve(g);
    const Matrix             c    = factors.matrixL().solve(a.transpose());
    const Column             gaps = b - a * free;
    if (!(gaps.array() > 0).any())
      return QuadraticSolution{free, Column::Zero(b.size())};

    // The dual loses its digits unless z is about 1 long.
    const double length = std::max(
      std::sqrt(std::abs(g.dot(free))),
      (gaps.array() / c.colwise().norm().transpose().array().max(1e-100))
        .maxCoeff());
    const Index n = g.size();
    Matrix      columns(n + 1, b.size());
    columns.topRows(n) = c;
    columns.row(n)     = gaps.transpose() / length;
    Nnls nnls(columns, Column::Unit(n + 1, n));
    while (nnls.step())
      ;
    const double rest = nnls.residual_norm() * nnls.residual_norm();
    if (rest < 1e-12)
      return std::nullopt;
    const Column multipliers =
      length / (1 - columns.row(n).dot(nnls.solution())) * nnls.solution();
    return QuadraticSolution{free + factors.matrixU().solve(c * multipliers),
                             multipliers};
  }

  Matrix
  made_convex(const MatrixView &h, const double least)
  {
    const auto [left, values, right] = svd(h);
    return left * values.cwiseMax(least).asDiagonal() * left.transpose();
  }

  Column
  least_curved(const MatrixView &h)
  {
    // The shift makes that eigenvalue the largest singular value.
    return svd(h.norm() * Matrix::Identity(h.rows(), h.rows()) - h).left.col(0);
  }
} // namespace dtm::internal
