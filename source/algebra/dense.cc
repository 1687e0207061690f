// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/dense.h"

#include <dtm/base/errors.h>

#include <deal.II/lac/lapack_templates.h>

// deal.II does not wrap this one.
extern "C" void
drot_(const dealii::types::blas_int *,
      double *,
      const dealii::types::blas_int *,
      double *,
      const dealii::types::blas_int *,
      const double *,
      const double *); // NOLINT(readability-identifier-naming)

namespace dtm::internal
{
  namespace
  {
    using BlasInt = dealii::types::blas_int;

    BlasInt
    leading_dimension(const MatrixView &a)
    {
      return BlasInt(std::max<Index>({1, a.rows(), a.outerStride()}));
    }

    /** C += factor op(A) B */
    void
    add_product(const double        factor,
                const char         *operation,
                const MatrixView   &a,
                const MatrixView   &b,
                Eigen::Ref<Matrix> &c)
    {
      const auto m = BlasInt(c.rows()), n = BlasInt(c.cols()),
                 k = BlasInt(b.rows());
      AssertDimension(k, *operation == 'N' ? a.cols() : a.rows());
      if (c.size() == 0 || k == 0)
        return;
      const BlasInt lda = leading_dimension(a), ldb = leading_dimension(b),
                    ldc = leading_dimension(c), unit = 1;
      const auto   rows = BlasInt(a.rows()), columns = BlasInt(a.cols());
      const double one = 1;
      if (n == 1)
        dealii::gemv(operation,
                     &rows,
                     &columns,
                     &factor,
                     a.data(),
                     &lda,
                     b.data(),
                     &unit,
                     &one,
                     c.data(),
                     &unit);
      else
        dealii::gemm(operation,
                     "N",
                     &m,
                     &n,
                     &k,
                     &factor,
                     a.data(),
                     &lda,
                     b.data(),
                     &ldb,
                     &one,
                     c.data(),
                     &ldc);
    }

    /** Runs a LAPACK routine twice: to ask for its work space, then for real.
     */
    template <typename Routine>
    void
    with_work_space(const Routine &routine)
    {
      double  wanted = 0;
      BlasInt size = -1, info = 0;
      routine(&wanted, &size, &info);
      size = std::max(1, BlasInt(wanted));
      Column work(size);
      routine(work.data(), &size, &info);
      if (info != 0)
        throw ComputationError(
          concat("A dense factorisation failed with LAPACK's code ",
                 info,
                 ". Check the cell kernel for NaN."));
    }

    Column
    householder_in_place(Matrix &a)
    {
      const auto m = BlasInt(a.rows()), n = BlasInt(a.cols());
      Column     scales(std::min(m, n));
      if (a.size() > 0)
        with_work_space([&](auto... work) {
          dealii::geqrf(&m, &n, a.data(), &m, scales.data(), work...);
        });
      return scales;
    }
  } // namespace

  Matrix
  product(const MatrixView &a, const MatrixView &b)
  {
    Matrix             c = Matrix::Zero(a.rows(), b.cols());
    Eigen::Ref<Matrix> view(c);
    add_product(1, "N", a, b, view);
    return c;
  }

  void
  rotate(Eigen::Ref<Column> x,
         Eigen::Ref<Column> y,
         const double       c,
         const double       s)
  {
    const BlasInt n = BlasInt(x.size()), unit = 1;
    drot_(&n, x.data(), &unit, y.data(), &unit, &c, &s);
  }

  Matrix
  transposed_product(const MatrixView &a, const MatrixView &b)
  {
    Matrix             c = Matrix::Zero(a.cols(), b.cols());
    Eigen::Ref<Matrix> view(c);
    add_product(1, "T", a, b, view);
    return c;
  }

  void
  subtract_product(const MatrixView  &a,
                   const MatrixView  &b,
                   Eigen::Ref<Matrix> c)
  {
    add_product(-1, "N", a, b, c);
  }

  Matrix
  triangular_factor(Matrix a)
  {
    const Index rank = householder_in_place(a).size();
    return a.topRows(rank).triangularView<Eigen::Upper>();
  }

  SingularValueDecomposition
  svd(Matrix a)
  {
    const auto m = BlasInt(a.rows()), n = BlasInt(a.cols()), k = std::min(m, n);
    SingularValueDecomposition result{Matrix(m, k), Column(k), Matrix(k, n)};
    std::vector<BlasInt>       integers(8 * std::size_t(k));
    if (k > 0)
      with_work_space([&](double *work, BlasInt *size, BlasInt *info) {
        dealii::gesdd("S",
                      &m,
                      &n,
                      a.data(),
                      &m,
                      result.values.data(),
                      result.left.data(),
                      &m,
                      result.right.data(),
                      &k,
                      work,
                      size,
                      integers.data(),
                      info);
      });
    result.right.transposeInPlace();
    return result;
  }

  Matrix
  pseudo_inverse(Matrix a)
  {
    auto [left, values, right] = svd(std::move(a));
    for (Index i = 0; i < values.size(); ++i)
      right.col(i) *= values[i] > 1e-14 * values[0] ? 1 / values[i] : 0.;
    return product(right, left.transpose());
  }

  Matrix
  solve_dense(Matrix a, Matrix b)
  {
    const auto n = BlasInt(a.rows()), n_columns = BlasInt(b.cols());
    if (b.size() == 0)
      return b;
    std::vector<BlasInt> pivots(n);
    BlasInt              info = 0;
    dealii::getrf(&n, &n, a.data(), &n, pivots.data(), &info);
    if (info != 0)
      throw ComputationError("A reduced matrix is singular. Check that the "
                             "boundary conditions determine the solution.");
    dealii::getrs(
      "N", &n, &n_columns, a.data(), &n, pivots.data(), b.data(), &n, &info);
    return b;
  }

} // namespace dtm::internal
