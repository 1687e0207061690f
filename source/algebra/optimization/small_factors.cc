// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/optimization/small_factors.h"

namespace dtm::internal
{
  SmallFactors::SmallFactors(const Index n_columns)
    : pivots(n_columns)
    , scales(n_columns)
  {
  }

  void
  SmallFactors::factorize(Matrix &a)
  {
    is_cholesky = a.rows() == a.cols() && a == a.transpose() && try_cholesky(a);
    if (!is_cholesky)
      householder(a);
  }

  bool
  SmallFactors::try_cholesky(Matrix &a)
  {
    // Whether a weaker pivot means a singular matrix is for Q R to say.
    constexpr double least_share = 1e-8;

    // L^T goes above the diagonal, so that every sum runs down a column. The
    // lower triangle keeps the matrix.
    const Index n = a.cols();
    for (Index j = 0; j < n; ++j)
      {
        double *const row   = a.col(j).data();
        double        pivot = row[j];
        for (Index k = 0; k < j; ++k)
          {
            const double *const earlier = a.col(k).data();
            double              entry   = row[k];
            for (Index i = 0; i < k; ++i)
              entry -= earlier[i] * row[i];
            row[k] = entry;
          }
        for (Index k = 0; k < j; ++k)
          {
            pivot -= row[k] * row[k] * scales[k];
            row[k] *= scales[k];
          }
        if (!(pivot > least_share * std::abs(row[j])))
          {
            for (Index k = 1; k <= j; ++k)
              a.col(k).head(k) = a.row(k).head(k).transpose();
            return false;
          }
        pivots[j] = pivot;
        scales[j] = 1 / pivot;
      }
    return true;
  }

  void
  SmallFactors::householder(Matrix &a)
  {
    for (Index k = 0; k < a.cols(); ++k)
      {
        auto normal = a.col(k).tail(a.rows() - k);
        pivots[k]   = -std::copysign(normal.norm(), normal[0]);
        normal[0] -= pivots[k];
        scales[k] = 1 / (pivots[k] * normal[0]);
        for (Index j = k + 1; j < a.cols(); ++j)
          {
            auto column = a.col(j).tail(normal.size());
            column += (scales[k] * normal.dot(column)) * normal;
          }
      }
  }

  double
  SmallFactors::minimize(const Matrix &a, Column &r, Column &x) const
  {
    const Index n = a.cols();
    for (Index k = 0; k < n; ++k)
      if (is_cholesky)
        r[k] -= a.col(k).head(k).dot(r.head(k));
      else
        {
          const auto normal = a.col(k).tail(a.rows() - k);
          r.tail(normal.size()) +=
            (scales[k] * normal.dot(r.tail(normal.size()))) * normal;
        }
    if (is_cholesky)
      r.array() *= scales.array();

    for (Index k = n - 1; k >= 0; --k)
      {
        x[k] = is_cholesky ? -r[k] : -r[k] / pivots[k];
        r.head(k) += x[k] * a.col(k).head(k);
      }
    return r.tail(r.size() - n).norm();
  }
} // namespace dtm::internal
