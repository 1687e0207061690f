// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

#include <optional>

namespace dtm::internal
{
  struct QuadraticSolution
  {
    Column x;

    /** One for each row of the constraints. None is negative. */
    Column multipliers;
  };

  /**
   * Minimises g^T x + x^T H x / 2 subject to A x >= b, for a small H that is
   * positive definite. It is empty if no x meets the constraints.
   *
   * Its dual is a non-negative least-squares problem (Lawson and Hanson,
   * Solving Least Squares Problems, chapter 23). That gives exact multipliers
   * in microseconds, where minimize() would iterate for a tenth of a second.
   */
  std::optional<QuadraticSolution>
  solve_quadratic_program(const MatrixView &h,
                          const ColumnView &g,
                          const MatrixView &a,
                          const ColumnView &b);

  /** The symmetric @p h with each eigenvalue replaced by its size, or by @p
   * least. */
  Matrix
  made_convex(const MatrixView &h, double least);

  /** The unit vector along which the symmetric @p h curves least. */
  Column
  least_curved(const MatrixView &h);
} // namespace dtm::internal
