// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/distributed.h"

namespace dtm::internal
{
  Matrix
  orthonormal_factor(const Matrix &a, const Communicator &communicator)
  {
    // The second pass removes the first one's round-off.
    Matrix q = a;
    for (unsigned int pass = 0; pass < 2; ++pass)
      q = product(q,
                  pseudo_inverse(triangular_factor(
                    gather_rows(communicator, triangular_factor(q)))));
    return q;
  }

  Matrix
  gather_columns(const Communicator &communicator, const Matrix &mine)
  {
    if (communicator.size() == 1)
      return mine;
    const auto all = communicator.concatenate(
      std::vector<double>(mine.data(), mine.data() + mine.size()));
    const auto n_columns = Index(communicator.sum(double(mine.cols())));
    return Eigen::Map<const Matrix>(all.data(), mine.rows(), n_columns);
  }

  Matrix
  gather_rows(const Communicator &communicator, const Matrix &mine)
  {
    if (communicator.size() == 1)
      return mine;
    return gather_columns(communicator, mine.transpose()).transpose();
  }

  Matrix
  InnerProduct::operator()(const MatrixView &u, const MatrixView &v) const
  {
    Matrix result = transposed_product(apply(u), v);
    communicator.sum(result.data(), result.size());
    return result;
  }

  Column
  InnerProduct::norms(const MatrixView &u) const
  {
    Column squares(u.cols());
    for (Index k = 0; k < u.cols(); ++k)
      squares[k] = apply(u.col(k)).col(0).dot(u.col(k));
    communicator.sum(squares.data(), squares.size());
    return squares.cwiseMax(0.).cwiseSqrt();
  }
} // namespace dtm::internal
