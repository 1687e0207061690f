// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/point_operator.h>

#include "algebra/dense.h"

// The inner loops over batches of cells. Each keeps enough independent sums in
// registers to hide the latency of a fused multiply-add.
namespace dtm::internal
{
  constexpr unsigned int rows_per_block = 8;

  constexpr unsigned int
  n_blocks(const std::size_t n, const unsigned int block_size)
  {
    return (n + block_size - 1) / block_size;
  }

  /**
   * out = A in, for a matrix A stored as [block of rows][column][row], padded
   * with zeros. It may write up to the end of a block. An entry of A or of @p
   * in may be a number that all lanes share.
   */
  template <typename Real, typename Entry, typename Input>
  void
  multiply_blocks(const Entry       *entries,
                  const unsigned int n_rows,
                  const unsigned int n_columns,
                  const Input       *in,
                  const unsigned int first_column,
                  Real              *out)
  {
    const auto multiply = [&](const unsigned int first_row, const auto height) {
      std::array<Real, decltype(height)::value> sums;
#pragma GCC unroll 8
      for (unsigned int r = 0; r < sums.size(); ++r)
        sums[r] = 0.;
      for (unsigned int j = first_column; j < n_columns; ++j)
        {
          const Real   x      = in[j];
          const Entry *column = entries + std::size_t(first_row) * n_columns +
                                std::size_t(j) * rows_per_block;
#pragma GCC unroll 8
          for (unsigned int r = 0; r < sums.size(); ++r)
            sums[r] += column[r] * x;
        }
#pragma GCC unroll 8
      for (unsigned int r = 0; r < sums.size(); ++r)
        out[first_row + r] = sums[r];
    };

    unsigned int row = 0;
    for (; row + 2 < n_rows; row += rows_per_block)
      multiply(row, std::integral_constant<unsigned int, rows_per_block>());
    if (row < n_rows)
      multiply(row, std::integral_constant<unsigned int, 2>());
  }

  /** Where entry (i, j) lies in that layout. */
  constexpr std::size_t
  blocked_index(const std::size_t i,
                const std::size_t j,
                const std::size_t n_columns)
  {
    return (i / rows_per_block * n_columns + j) * rows_per_block +
           i % rows_per_block;
  }

  /** A matrix that is the same for all cells, such as shape function values. */
  class SharedMatrix
  {
  public:
    SharedMatrix() = default;

    explicit SharedMatrix(const Matrix &matrix)
      : n_rows(matrix.rows())
      , n_columns(matrix.cols())
      , entries(std::size_t(n_blocks(n_rows, rows_per_block)) * rows_per_block *
                n_columns)
    {
      for (Index i = 0; i < matrix.rows(); ++i)
        for (Index j = 0; j < matrix.cols(); ++j)
          entries[blocked_index(i, j, n_columns)] = matrix(i, j);
    }

    /** May write up to `rows_per_block - 1` zeros past the last row. */
    template <typename Real>
    void
    apply(const Real *in, Real *out) const
    {
      multiply_blocks(entries.data(), n_rows, n_columns, in, 0, out);
    }

  private:
    unsigned int        n_rows    = 0;
    unsigned int        n_columns = 0;
    std::vector<double> entries;
  };

  /**
   * A shared matrix that acts on a block of modes at once. A vector's entry is
   * then `modes_per_block` numbers in a row, and may lie anywhere.
   */
  class PanelMatrix
  {
  public:
    /** Column j reads the entry `from[j]`, and row i writes `to[i]`. */
    PanelMatrix(const Matrix             &matrix,
                std::vector<unsigned int> from,
                std::vector<unsigned int> to)
      : by_rows(matrix.transpose())
      , from(std::move(from))
      , to(std::move(to))
    {
    }

    template <typename Real>
    void
    apply(const Real *in, Real *out) const
    {
      constexpr unsigned int width = modes_per_block;
      for (std::size_t i = 0; i < to.size(); i += 2)
        {
          // An odd last row is done twice.
          const std::size_t       k = std::min(i + 1, to.size() - 1);
          std::array<Real, width> first, second;
#pragma GCC unroll 5
          for (unsigned int m = 0; m < width; ++m)
            first[m] = second[m] = 0.;
          for (std::size_t j = 0; j < from.size(); ++j)
            {
              const Real  a = by_rows(j, i), b = by_rows(j, k);
              const Real *x = in + std::size_t(from[j]) * width;
#pragma GCC unroll 5
              for (unsigned int m = 0; m < width; ++m)
                {
                  first[m] += a * x[m];
                  second[m] += b * x[m];
                }
            }
#pragma GCC unroll 5
          for (unsigned int m = 0; m < width; ++m)
            {
              out[to[i] * width + m] = first[m];
              out[to[k] * width + m] = second[m];
            }
        }
    }

  private:
    Matrix                    by_rows;
    std::vector<unsigned int> from;
    std::vector<unsigned int> to;
  };

  /**
   * sums[i][j] += the sum over k < n of a[k][i] b[k][j], for i and j in a block
   * of modes. With `lower_only`, for j <= i. Unless it @p adds, the sums start
   * from zero.
   */
  template <bool lower_only, unsigned int first_row = 0, typename Real>
  void
  add_outer_products(const Real        *a,
                     const Real        *b,
                     const unsigned int n,
                     const bool         adds,
                     Real              *sums)
  {
    constexpr unsigned int width = modes_per_block;
    // AVX-512 has 32 registers, and the others 16.
    constexpr unsigned int end_row =
      Real::lanes == 8 ? width :
                         std::min(first_row + (lower_only ? 4 : 2), width);
    std::array<Real, width * width> held;
    // By columns, so that each factor is loaded once and needs no register to
    // wait in.
    const auto for_each_entry = [](const auto &visit) {
#pragma GCC unroll 5
      for (unsigned int j = 0; j < width; ++j)
#pragma GCC unroll 5
        for (unsigned int i = first_row; i < end_row; ++i)
          if (!lower_only || j <= i)
            visit(i, j, i * width + j);
    };

    for_each_entry([&](auto, auto, const auto entry) {
      held[entry] = adds ? sums[entry] : Real(0.);
    });
    for (unsigned int k = 0; k < n; ++k, a += width, b += width)
      for_each_entry([&](const auto i, const auto j, const auto entry) {
        held[entry] += a[i] * b[j];
      });
    for_each_entry(
      [&](auto, auto, const auto entry) { sums[entry] = held[entry]; });
    if constexpr (end_row < width)
      add_outer_products<lower_only, end_row>(
        a - n * width, b - n * width, n, adds, sums);
  }
} // namespace dtm::internal
