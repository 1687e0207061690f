// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/eigenpairs.h"

#include <deal.II/lac/lapack_templates.h>

namespace dtm::internal
{
  Eigenpairs
  eigenpairs(const MatrixView &stiffness,
             const MatrixView &mass,
             const bool        with_vectors)
  {
    // It solves M y = theta (K + s M) y. The shift s makes room for eigenvalues
    // of zero.
    constexpr double share_of_typical = 1e-6;

    const auto n = dealii::types::blas_int(stiffness.rows());
    Eigenpairs found{
      Column::Constant(n, std::numeric_limits<double>::quiet_NaN()),
      Matrix::Zero(n, with_vectors ? n : 0)};
    const double typical = stiffness.trace() / mass.trace();
    if (n == 0 || !(typical > 0) ||
        !std::isfinite(typical + stiffness.sum() + mass.sum()))
      return found;
    Matrix left = typical * mass, right = stiffness + share_of_typical * left;
    Column theta(n), work(34 * n);
    const dealii::types::blas_int kind = 1, n_work = 34 * n;
    dealii::types::blas_int       info = 0;
    dealii::sygv(&kind,
                 with_vectors ? "V" : "N",
                 "L",
                 &n,
                 left.data(),
                 &n,
                 right.data(),
                 &n,
                 theta.data(),
                 work.data(),
                 &n_work,
                 &info);
    for (Index i = 0, j = n - 1; i < n && info == 0; ++i, --j)
      {
        found.values[i] = theta[j] > 0 ?
                            typical * (1 / theta[j] - share_of_typical) :
                            std::numeric_limits<double>::infinity();
        if (with_vectors && theta[j] > 0)
          found.vectors.col(i) = std::sqrt(typical / theta[j]) * left.col(j);
      }
    return found;
  }

  Column
  eigenvalues_or_frequencies(const ColumnView &eigenvalues,
                             const bool        as_frequencies)
  {
    if (!as_frequencies)
      return eigenvalues;
    return eigenvalues.cwiseSqrt() / (2 * dealii::numbers::PI);
  }
} // namespace dtm::internal
