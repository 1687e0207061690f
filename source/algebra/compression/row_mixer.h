// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

#include <random>

namespace dtm::internal
{
  /**
   * Replaces a tall matrix G, row by row, with a short one S such that |S x| is
   * near |G x| for any x with few entries. The first rows of G fill S. Each
   * later one is added to a few of those, with random signs. That costs far
   * less than RowCompressor, and needs no low rank.
   */
  class RowMixer
  {
  public:
    RowMixer(const Index n_columns, const Index most_rows)
      : n_columns(n_columns)
      , most_rows(most_rows)
    {
    }

    void
    add_rows(const MatrixView &rows)
    {
      const Matrix columns = rows.transpose();
      for (const auto row : columns.colwise())
        if (n_added++ < most_rows)
          kept.emplace_back(row);
        else
          for (Index k = 0; k < n_copies; ++k)
            {
              // One place in each stretch, so that no two copies cancel.
              const Index length = most_rows / n_copies;
              const auto  drawn  = engine();
              kept[k * length + Index(drawn / 2 % length)] +=
                (drawn % 2 == 0 ? 1 : -1) / std::sqrt(double(n_copies)) * row;
            }
    }

    /** If not, S is G. */
    bool
    has_mixed() const
    {
      return n_added > most_rows;
    }

    Matrix
    mixed() const
    {
      // In strips, which stay in the cache while they are turned.
      constexpr Index width = 64;
      Matrix          rows(kept.size(), n_columns);
      for (Index first = 0; first < n_columns; first += width)
        for (Index i = 0, n = std::min(width, n_columns - first);
             i < rows.rows();
             ++i)
          rows.row(i).segment(first, n) = kept[i].segment(first, n);
      return rows;
    }

  private:
    static constexpr Index n_copies = 4;

    Index               n_columns;
    Index               most_rows;
    Index               n_added = 0;
    std::vector<Column> kept;
    std::mt19937_64     engine;
  };
} // namespace dtm::internal
