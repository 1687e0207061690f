// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/compression/eim.h"

#include <dtm/base/errors.h>

namespace dtm::internal
{
  std::vector<unsigned int>
  eim_points(Matrix basis, const Communicator &communicator)
  {
    // The greedy method is Gaussian elimination with row pivoting.
    std::vector<unsigned int> points;
    for (Index m = 0; m < basis.cols(); ++m)
      {
        Index point              = 0;
        const auto [size, owner] = communicator.largest(
          basis.rows() > 0 ? basis.col(m).cwiseAbs().maxCoeff(&point) : 0);
        if (!(size > 0 && std::isfinite(size)))
          throw ComputationError(
            "The interpolation basis has dependent columns.");

        Column row(basis.cols());
        if (owner == communicator.rank())
          {
            points.push_back(point);
            row = basis.row(point);
          }
        communicator.broadcast(row.data(), row.size(), owner);
        basis.col(m) /= row[m];
        for (Index later = m + 1; later < basis.cols(); ++later)
          basis.col(later) -= row[later] * basis.col(m);
      }
    return points;
  }

  Matrix
  cardinal_basis(const Matrix                    &basis,
                 const std::vector<unsigned int> &points,
                 const Communicator              &communicator)
  {
    return solve_dense(
             gather_rows(communicator, basis(points, Eigen::all)).transpose(),
             basis.transpose())
      .transpose();
  }
} // namespace dtm::internal
