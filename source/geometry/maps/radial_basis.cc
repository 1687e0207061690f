// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/geometry/radial_basis.h>

#include "algebra/dense.h"

#include <numeric>

namespace dtm
{
  template <int dim>
  RadialBasisMap<dim>::RadialBasisMap(const std::vector<Control> &controls,
                                      const double                radius)
    : radius(radius)
  {
    using namespace internal;
    require(radius >= 0,
            "The radial basis has the radius ",
            radius,
            ". Give a positive one, or 0.");
    require(!controls.empty(),
            "The radial basis has no control point. Give some.");
    std::vector<Index> moving;
    for (const Control &control : controls)
      {
        require(std::count(centers.begin(), centers.end(), control.point) == 0,
                "The control point (",
                control.point,
                ") of the radial basis is given twice. Keep one.");
        if (control.motion)
          {
            moving.push_back(Index(centers.size()));
            this->motions.push_back(control.motion);
          }
        centers.push_back(control.point);
        extent = std::max(extent, control.point.distance(centers.front()));
      }

    const auto n      = Index(centers.size());
    const auto size   = Index(functions(centers.front()).size());
    Matrix     system = Matrix::Zero(size, size);
    for (Index k = 0; k < n; ++k)
      system.col(k) = Column::Map(functions(centers[k]).data(), size);
    system.topRightCorner(n, size - n) =
      system.bottomLeftCorner(size - n, n).transpose();
    require(radius > 0 ||
              (n > dim &&
               svd(system.bottomLeftCorner(dim + 1, n)).values[dim] > 1e-8),
            "The control points of the radial basis lie in one ",
            dim == 3 ? "plane" : "line",
            ". Add fixed ones off it, or give a radius.");
    const Matrix solutions =
      solve_dense(system, Matrix::Identity(size, size)(Eigen::all, moving));
    for (const auto &solution : solutions.colwise())
      coefficients.emplace_back(solution.begin(), solution.end());
  }

  template <int dim>
  std::vector<double>
  RadialBasisMap<dim>::functions(const dealii::Point<dim> &x) const
  {
    const std::size_t   n = centers.size();
    std::vector<double> values(radius > 0 ? n : n + dim + 1, 1.);
    for (std::size_t k = 0; k < n; ++k)
      {
        const double r =
          x.distance(centers[k]) / (radius > 0 ? radius : extent);
        values[k] = radius > 0 ?
                      std::pow(std::max(1 - r, 0.), 4) * (4 * r + 1) :
                      r * r * r;
      }
    for (unsigned int d = 0; d < dim && radius == 0; ++d)
      values[n + d] = (x[d] - centers.front()[d]) / extent;
    return values;
  }

  template <int dim>
  void
  RadialBasisMap<dim>::weights(const dealii::Point<dim> &x,
                               std::vector<double>      &values) const
  {
    const std::vector<double> at_x = functions(x);
    for (std::size_t m = 0; m < coefficients.size(); ++m)
      values[m] = std::inner_product(
        at_x.begin(), at_x.end(), coefficients[m].begin(), 0.);
  }

  template class RadialBasisMap<1>;
  template class RadialBasisMap<2>;
  template class RadialBasisMap<3>;
} // namespace dtm
