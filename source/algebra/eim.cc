// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/algebra/eim.h>
#include <dtm/base/errors.h>

namespace dtm::internal
{
  std::vector<unsigned int>
  eim_points(Matrix basis)
  {
    // The greedy method is Gaussian elimination with row pivoting.
    std::vector<unsigned int> points;
    for (Index m = 0; m < basis.cols(); ++m)
      {
        Index point = 0;
        if (!(basis.col(m).cwiseAbs().maxCoeff(&point) > 0))
          throw ComputationError(
            "The interpolation basis has dependent columns.");
        points.push_back(point);
        basis.col(m) /= double(basis(point, m));
        for (Index later = m + 1; later < basis.cols(); ++later)
          basis.col(later) -= double(basis(point, later)) * basis.col(m);
      }
    return points;
  }
} // namespace dtm::internal
