// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <Eigen/Core>

#include <vector>

// Eigen holds the numbers. Large products and factorisations go to the BLAS,
// which picks its instructions at run time, as Eigen cannot.
namespace dtm::internal
{
  using Index      = Eigen::Index;
  using Matrix     = Eigen::MatrixXd;
  using Column     = Eigen::VectorXd;
  using MatrixView = Eigen::Ref<const Matrix>;
  using ColumnView = Eigen::Ref<const Column>;

  inline std::vector<std::vector<double>>
  rows_of(const MatrixView &matrix)
  {
    std::vector<std::vector<double>> rows;
    for (const auto row : matrix.rowwise())
      rows.emplace_back(row.begin(), row.end());
    return rows;
  }

  /** A B */
  Matrix
  product(const MatrixView &a, const MatrixView &b);

  /** A^T B */
  Matrix
  transposed_product(const MatrixView &a, const MatrixView &b);

  /** C -= A B */
  void
  subtract_product(const MatrixView  &a,
                   const MatrixView  &b,
                   Eigen::Ref<Matrix> c);

  /** (x, y) = (c x + s y, c y - s x) */
  void
  rotate(Eigen::Ref<Column> x, Eigen::Ref<Column> y, double c, double s);

  /** The R of A = Q R, with min(rows, columns) rows. */
  Matrix
  triangular_factor(Matrix a);

  /** A = left diag(values) right^T, with the values in descending order. */
  struct SingularValueDecomposition
  {
    Matrix left;
    Column values;
    Matrix right;
  };

  SingularValueDecomposition
  svd(Matrix a);

  /** Directions below 1e-14 of the strongest count as zero. */
  Matrix
  pseudo_inverse(Matrix a);

  /** A^-1 B. Throws a ComputationError if A is singular. */
  Matrix
  solve_dense(Matrix a, Matrix b);

} // namespace dtm::internal
