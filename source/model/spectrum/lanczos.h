// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/distributed.h"

namespace dtm::internal
{
  /** An operator A M that is symmetric in the product of M. */
  struct LanczosProblem
  {
    std::function<Matrix(const MatrixView &)> apply_a;
    InnerProduct                              mass;

    /** This rank's part. */
    Column start;

    /** Of the space that A M reaches. */
    Index dimension;
  };

  /**
   * The eigenvectors of the @p n largest eigenvalues, by ARPACK. They should be
   * about 1 or more. Of a multiple one it may find too few. It is collective,
   * and throws a ComputationError if it does not converge.
   */
  Matrix
  dominant_eigenvectors(const LanczosProblem &problem,
                        Index                 n,
                        double                tolerance);
} // namespace dtm::internal
