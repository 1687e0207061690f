// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

#include <random>

namespace dtm::internal
{
  /**
   * Replaces a tall matrix G, row by row, with a short one S such that |S x| is
   * near |G x| for any x with few entries. Each row of G is added to a few of
   * S, with random signs. That costs far less than RowCompressor, and needs no
   * low rank. If S has room for all rows, it is G.
   */
  class RowMixer
  {
  public:
    /** For a G of this size. S gets up to @p most_rows. */
    RowMixer(const Index n_rows, const Index n_columns, const Index most_rows)
      : transposed(Matrix::Zero(n_columns, std::min(n_rows, most_rows)))
      , keeps_all(n_rows <= most_rows)
    {
    }

    void
    add_rows(const MatrixView &rows)
    {
      if (keeps_all)
        {
          transposed.middleCols(n_kept, rows.rows()) = rows.transpose();
          n_kept += rows.rows();
          return;
        }
      const Matrix columns = rows.transpose();
      for (const auto row : columns.colwise())
        for (Index k = 0; k < n_copies; ++k)
          {
            // One place in each stretch, so that no two copies cancel.
            const Index length = transposed.cols() / n_copies;
            const auto  drawn  = engine();
            transposed.col(k * length + Index(drawn / 2 % length)) +=
              (drawn % 2 == 0 ? 1 : -1) / std::sqrt(double(n_copies)) * row;
          }
    }

    Matrix
    mixed() const
    {
      return transposed.transpose();
    }

  private:
    static constexpr Index n_copies = 4;

    Matrix          transposed;
    bool            keeps_all;
    Index           n_kept = 0;
    std::mt19937_64 engine;
  };
} // namespace dtm::internal
