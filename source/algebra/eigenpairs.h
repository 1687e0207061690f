// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

namespace dtm::internal
{
  /** Of K y = lambda M y, in rising order and with y^T M y = 1. Where M
   * vanishes, lambda is infinite. */
  struct Eigenpairs
  {
    Column values;
    Matrix vectors;
  };

  /**
   * For small matrices that are symmetric and positive semidefinite. The lowest
   * eigenvalues are the most accurate. All are NaN if K and M vanish together,
   * or K is indefinite.
   */
  Eigenpairs
  eigenpairs(const MatrixView &stiffness,
             const MatrixView &mass,
             bool              with_vectors = true);

  /** A low eigenvalue is what is left of far larger terms. This is its relative
   * noise, for differences. */
  constexpr double eigenvalue_round_off = 1e-11;

  /** The eigenvalues as a problem's outputs. */
  Column
  eigenvalues_or_frequencies(const ColumnView &eigenvalues,
                             bool              as_frequencies);
} // namespace dtm::internal
