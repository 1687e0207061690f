// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/quadrature/candidate_cells.h"

#include <random>

namespace dtm::internal
{
  namespace
  {
    /** Up to 1 each, in proportion to the @p weights, and about @p n in all. */
    Column
    chances_by(const Column &weights, const double n, const Communicator &ranks)
    {
      Column chances = weights;
      for (unsigned int pass = 0; pass < 8; ++pass)
        if (const double sum = ranks.sum(chances.sum()); sum > 0)
          chances = (chances * n / sum).cwiseMin(1);
      return chances;
    }

    /** From 0 to 1. A cell draws alike on any number of ranks. */
    double
    lot_of(const CellKey &cell)
    {
      std::array<std::uint32_t, 1> lot{};
      std::seed_seq(cell.begin(), cell.end()).generate(lot.begin(), lot.end());
      return std::ldexp(lot[0], -32);
    }
  } // namespace

  Column
  importance_of_cells(const std::vector<Matrix> &blocks,
                      const Communicator        &ranks)
  {
    Index n_rows = 0;
    for (const Matrix &block : blocks)
      n_rows += block.rows();
    Matrix columns(blocks.front().cols(), n_rows);
    for (const Matrix &block : blocks)
      columns.middleCols(n_rows -= block.rows(), block.rows()) =
        block.transpose();

    Matrix gram = transposed_product(columns, columns);
    ranks.sum(gram.data(), gram.size());
    if (!gram.allFinite())
      return Column::Zero(columns.rows());
    constexpr double weakest = 1e-6;
    const Column     scales =
      (gram.diagonal().array() > 0)
        .select(gram.diagonal().cwiseSqrt().cwiseInverse(), 0);
    const auto [left, values, right] =
      svd(scales.asDiagonal() * gram * scales.asDiagonal());
    const Column gains = (values.array() + weakest).rsqrt();
    return product(columns, scales.asDiagonal() * left * gains.asDiagonal())
      .rowwise()
      .squaredNorm()
      .cwiseAbs2();
  }

  template <int dim>
  CandidateCells<dim>::CandidateCells(FullQuadrature<dim> &all,
                                      const MatrixView    &tests,
                                      const Column        &importance,
                                      const double         n_wanted)
    : all(all)
    , cells(all, tests)
    , tests(tests)
  {
    // Later rows may be large elsewhere.
    constexpr double share_by_chance = 1. / 3;

    const Communicator &ranks   = all.discretization.space.communicator();
    const double        n_cells = ranks.sum(double(all.n_owned_cells()));
    const Column        chances =
      share_by_chance * n_wanted / n_cells +
      chances_by(importance, (1 - share_by_chance) * n_wanted, ranks).array();
    for (Index k = 0; k < chances.size(); ++k)
      if (lot_of(all.sample.labels[k].id) < chances[k])
        indices.push_back(k);
    scale_of_sums = std::sqrt(n_cells);

    const Index n = all.discretization.space.dofs_per_cell();
    own_tests.resize(tests.cols(), n * Index(indices.size()));
    for (std::size_t i = 0; i < indices.size(); ++i)
      own_tests.middleCols(Index(i) * n, n) =
        tests.middleRows(indices[i] * n, n).transpose();
  }

  template <int dim>
  Matrix
  CandidateCells<dim>::narrowed(const MatrixView &rows) const
  {
    Matrix narrow(rows.rows(), indices.size() + 1);
    narrow.leftCols(indices.size()) = rows(Eigen::all, indices);
    narrow.rightCols(1)             = rows.rowwise().sum() / scale_of_sums;
    return narrow;
  }

  template <int dim>
  Matrix
  CandidateCells<dim>::tested(const Matrix &residuals) const
  {
    const Index n = residuals.rows();
    Matrix      rows(tests.cols(), indices.size() + 1);
    for (Index i = 0; i + 1 < rows.cols(); ++i)
      rows.col(i).noalias() =
        own_tests.middleCols(i * n, n) * residuals.col(indices[i]);
    rows.rightCols(1) =
      transposed_product(
        tests, Eigen::Map<const Column>(residuals.data(), residuals.size())) /
      scale_of_sums;
    return rows;
  }

  template <int dim>
  Matrix
  CandidateCells<dim>::residual(const Column &coefficients)
  {
    return tested(all.local_residuals(coefficients).cells);
  }

  template <int dim>
  Matrix
  CandidateCells<dim>::change(const Column &coefficients, const Column &step)
  {
    const Matrix before = all.local_residuals(coefficients).cells;
    return tested(all.local_residuals(coefficients + step).cells - before);
  }

  template class CandidateCells<1>;
  template class CandidateCells<2>;
  template class CandidateCells<3>;
} // namespace dtm::internal
