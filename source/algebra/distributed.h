// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"
#include "base/system/communicator.h"

#include <functional>

// Dense matrices whose rows or columns are spread over the ranks.
namespace dtm::internal
{
  /** The Q of A = Q R, for a well-conditioned A whose rows are spread out. */
  Matrix
  orthonormal_factor(const Matrix       &a,
                     const Communicator &communicator = Communicator());

  /** All ranks' columns side by side, on every rank. */
  Matrix
  gather_columns(const Communicator &communicator, const Matrix &mine);

  /** All ranks' rows on top of each other, on every rank. */
  Matrix
  gather_rows(const Communicator &communicator, const Matrix &mine);

  /** (u, v) = u^T X v, for vectors whose rows are spread over the ranks. */
  struct InnerProduct
  {
    /** X times each column. */
    std::function<Matrix(const MatrixView &)> apply = [](const MatrixView &v) {
      return Matrix(v);
    };

    Communicator communicator{};

    /** The products of the columns of @p u with those of @p v. */
    Matrix
    operator()(const MatrixView &u, const MatrixView &v) const;

    /** The norm of each column. */
    Column
    norms(const MatrixView &u) const;
  };
} // namespace dtm::internal
