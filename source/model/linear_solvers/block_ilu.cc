// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/linear_solvers/block_ilu.h"

#include <dtm/base/simd.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include <Eigen/LU>

namespace dtm::internal
{
  namespace
  {
    /** Which nodes couple, in the order of elimination. */
    struct NodeGraph
    {
      NodeGraph(const Epetra_CrsMatrix &matrix, const Eigen::ArrayXXi &nodes)
        : rows(nodes)
      {
        connect(matrix);
        if (rows.cols() == 0)
          return;

        // Cuthill and McKee's order, reversed, loses less to the dropped fill.
        dealii::DynamicSparsityPattern pattern(rows.cols());
        for (Index i = 0; i < rows.cols(); ++i)
          for (std::size_t k = starts[i]; k < starts[i + 1]; ++k)
            pattern.add(i, columns[k]);
        std::vector<dealii::types::global_dof_index> numbers(rows.cols());
        dealii::SparsityTools::reorder_Cuthill_McKee(pattern, numbers);
        for (Index i = 0; i < rows.cols(); ++i)
          rows.col(rows.cols() - 1 - Index(numbers[i])) = nodes.col(i);
        connect(matrix);
      }

      void
      connect(const Epetra_CrsMatrix &matrix)
      {
        std::vector<int> of_row(rows.size());
        for (int i = 0; i < rows.size(); ++i)
          of_row[rows(i)] = i;
        places.clear();
        for (int j = 0; j < matrix.NumMyCols(); ++j)
          {
            const int row = matrix.LRID(matrix.GCID64(j));
            places.push_back(row < 0 ? -1 : of_row[row]);
          }

        const EpetraRows entries(matrix);
        std::vector<int> last_seen(rows.cols(), -1);
        starts.assign(1, 0);
        diagonals.clear();
        columns.clear();
        for (int i = 0; i < rows.cols(); ++i)
          {
            for (const int row : rows.col(i))
              for (int k = entries.starts[row]; k < entries.starts[row + 1];
                   ++k)
                if (const int place = places[entries.columns[k]],
                    j               = place / int(rows.rows());
                    place >= 0 && std::exchange(last_seen[j], i) != i)
                  columns.push_back(j);
            const auto first = columns.begin() + Index(starts.back());
            std::sort(first, columns.end());
            diagonals.push_back(std::lower_bound(first, columns.end(), i) -
                                columns.begin());
            starts.push_back(columns.size());
          }
      }

      /** The matrix's, with a column for each node. */
      Eigen::ArrayXXi rows;

      /** Of each of the matrix's columns in `rows`. It is -1 for another
       * rank's. */
      std::vector<int> places;

      /** Where each node's `columns` start, and where it is among them. */
      std::vector<std::size_t> starts;
      std::vector<std::size_t> diagonals;
      std::vector<int>         columns;
    };

    template <int n>
    class FixedBlockIlu final : public BlockIlu
    {
    public:
      FixedBlockIlu(const Epetra_CrsMatrix &matrix,
                    const Eigen::ArrayXXi  &nodes)
        : matrix(matrix)
        , graph(matrix, nodes)
        , blocks(graph.columns.size())
      {
      }

      void
      factorize(const Column &scales) override
      {
        const auto &[rows, places, starts, diagonals, columns] = graph;
        const EpetraRows entries(matrix);
        // What a row has no place for goes to the first, and is dropped.
        std::vector<Block> row(1 + matrix.MaxNumEntries() * n, Block::Zero());
        std::vector<int>   in_row(rows.cols(), 0);
        for (int i = 0; i < rows.cols(); ++i)
          {
            const int length = int(starts[i + 1] - starts[i]);
            for (int k = 0; k < length; ++k)
              in_row[columns[starts[i] + k]] = 1 + k;
            std::fill_n(row.begin(), 1 + length, Block::Zero());
            for (int c = 0; c < n; ++c)
              for (int r = rows(c, i), k = entries.starts[r];
                   k < entries.starts[r + 1];
                   ++k)
                if (const int place = places[entries.columns[k]]; place >= 0)
                  row[in_row[place / n]](c, place % n) =
                    float(scales[r] * entries.values[k] * scales[rows(place)]);

            for (std::size_t k = starts[i]; k < diagonals[i]; ++k)
              {
                const int   j      = columns[k];
                const Block factor = row[in_row[j]] * blocks[diagonals[j]];
                row[in_row[j]]     = factor;
                for (std::size_t l = diagonals[j] + 1; l < starts[j + 1]; ++l)
                  if (const int target = in_row[columns[l]]; target > 0)
                    row[target].noalias() -= factor * blocks[l];
              }
            Block &pivot = row[in_row[i]];
            pivot        = pivot.template cast<double>()
                      .inverse()
                      .eval()
                      .template cast<float>();
            for (int k = 0; k < length; ++k)
              {
                blocks[starts[i] + k]          = row[1 + k];
                in_row[columns[starts[i] + k]] = 0;
              }
          }
      }

      Column
      solve(const ColumnView &right_side, const bool transposed) const override
      {
        const auto order = graph.rows.reshaped();
        Values     x     = right_side(order).reshaped(n, graph.rows.cols());
        if (transposed)
          substitute_transposed(x);
        else
          with_instruction_set(best_instruction_set(),
                               [&](auto) { substitute(x); });
        Column solution(right_side.size());
        solution(order) = x.reshaped();
        return solution;
      }

    private:
      using Block  = Eigen::Matrix<float, n, n>;
      using Value  = Eigen::Matrix<double, n, 1>;
      using Values = Eigen::Matrix<double, n, Eigen::Dynamic>;

      /** Sums in single precision would not be linear enough for GMRES. */
      Eigen::Matrix<double, n, n>
      block(const std::size_t k) const
      {
        return blocks[k].template cast<double>();
      }

      /** In plain loops, which take the widest registers that there are. */
      Value
      row_sum(const std::size_t begin,
              const std::size_t end,
              const Values     &x) const
      {
        std::array<double, std::size_t(n) * n> sums{};
        for (std::size_t k = begin; k < end; ++k)
          {
            const float *const  entries = blocks[k].data();
            const double *const values  = &x(0, graph.columns[k]);
            for (int j = 0; j < n; ++j)
#pragma GCC unroll 1
              for (int i = 0; i < n; ++i)
                sums[j * n + i] += double(entries[j * n + i]) * values[j];
          }
        return Eigen::Map<Eigen::Matrix<double, n, n>>(sums.data())
          .rowwise()
          .sum();
      }

      void
      substitute(Values &x) const
      {
        const auto &starts = graph.starts, &diagonals = graph.diagonals;
        for (Index i = 0; i < x.cols(); ++i)
          x.col(i) -= row_sum(starts[i], diagonals[i], x);
        for (Index i = x.cols() - 1; i >= 0; --i)
          x.col(i) = block(diagonals[i]) *
                     (x.col(i) - row_sum(diagonals[i] + 1, starts[i + 1], x));
      }

      void
      substitute_transposed(Values &x) const
      {
        const auto &starts = graph.starts, &diagonals = graph.diagonals;
        const auto  spread = [&](const std::size_t begin,
                                const std::size_t end,
                                const Value       value) {
          for (std::size_t k = begin; k < end; ++k)
            x.col(graph.columns[k]).noalias() -= block(k).transpose() * value;
        };
        for (Index i = 0; i < x.cols(); ++i)
          {
            x.col(i) = block(diagonals[i]).transpose() * x.col(i);
            spread(diagonals[i] + 1, starts[i + 1], x.col(i));
          }
        for (Index i = x.cols() - 1; i >= 0; --i)
          spread(starts[i], diagonals[i], x.col(i));
      }

      const Epetra_CrsMatrix &matrix;
      const NodeGraph         graph;

      /** L without its diagonal of ones, and U with its diagonal inverted. */
      std::vector<Block> blocks;
    };

    template <int n>
    std::unique_ptr<BlockIlu>
    ilu_of_size(const Epetra_CrsMatrix &matrix, const Eigen::ArrayXXi &nodes)
    {
      if constexpr (n < BlockIlu::largest_block)
        if (nodes.rows() > n)
          return ilu_of_size<n + 1>(matrix, nodes);
      return std::make_unique<FixedBlockIlu<n>>(matrix, nodes);
    }
  } // namespace

  std::unique_ptr<BlockIlu>
  BlockIlu::create(const Epetra_CrsMatrix &matrix, const Eigen::ArrayXXi &nodes)
  {
    return ilu_of_size<smallest_block>(matrix, nodes);
  }
} // namespace dtm::internal
