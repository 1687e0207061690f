// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/algebra/dense.h>

namespace dtm::internal {
/**
 * Replaces a tall matrix G of low rank, row by row, with a short one S such
 * that S^T S = G^T G: a least-squares problem cannot tell them apart.
 *
 * Each row is written in a growing orthonormal basis V, to within `tolerance`
 * times its own norm. Then G = C V^T, and S = R V^T for C = Q R. G itself is
 * never stored.
 */
class RowCompressor {
public:
  RowCompressor(Index n_columns, double tolerance);

  void add_rows(const MatrixView &rows);

  /** S, for the rows so far. */
  Matrix compressed();

private:
  void absorb_pending();

  /** Orthonormal directions that reduce each column to its threshold. */
  static Matrix new_directions(Matrix remainders, const Column &thresholds);

  double tolerance;

  /** Rows wait here, as columns, until they fill a block for the BLAS. */
  Matrix pending;
  Index n_pending = 0;

  Matrix basis;
  Matrix coordinates;
};
}
