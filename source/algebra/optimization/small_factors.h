// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

namespace dtm::internal
{
  /**
   * Least-squares solutions for a small matrix, which is factorised in place:
   * as L D L^T if it is symmetric and safely definite, and else as Q R. They
   * are written out because Eigen's allocate.
   */
  class SmallFactors
  {
  public:
    explicit SmallFactors(Index n_columns);

    void
    factorize(Matrix &a);

    /**
     * Sets @p x to minimise |A x + r|, for the @p a that factorize() has left.
     * Returns that minimum, and overwrites @p r.
     */
    double
    minimize(const Matrix &a, Column &r, Column &x) const;

    double
    smallest_pivot() const
    {
      return pivots.cwiseAbs().minCoeff();
    }

  private:
    /** Leaves @p a as it was if it fails. */
    bool
    try_cholesky(Matrix &a);

    void
    householder(Matrix &a);

    bool is_cholesky = false;

    /** The diagonal of D or of R. */
    Column pivots;

    /** Of the reflections, or the inverse of D. */
    Column scales;
  };
} // namespace dtm::internal
