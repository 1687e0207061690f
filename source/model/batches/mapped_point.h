// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/point_operator.h>

namespace dtm::internal
{
  /** What is left of a point when the physics has no use for it. */
  template <int dim, typename Real>
  MappedPoint<dim, Real>
  blank_point()
  {
    MappedPoint<dim, Real> blank{};
    blank.wall_distance = std::numeric_limits<double>::quiet_NaN();
    blank.position.fill(blank.wall_distance);
    return blank;
  }

  /**
   * Sets a point's geometry from `slot(d, s)`: coordinate d and its derivatives
   * by xi, in the order of a state's slots. Returns the Jacobian's determinant.
   */
  template <int dim, typename Real, typename Slot>
  Real
  map_point(const Slot             &slot,
            const Real             &unit_weight,
            const bool              with_position,
            const bool              with_curvature,
            MappedPoint<dim, Real> &point)
  {
    const auto jacobian = point_tensor<dim>([&](const unsigned int d) {
      return point_tensor<dim>(
        [&](const unsigned int e) { return slot(d, 1 + e); });
    });
    const Real stretch  = determinant(jacobian);
    const auto inverse  = invert(jacobian);
    point.weight        = unit_weight * stretch;
    for (unsigned int d = 0; d < dim; ++d)
      {
        point.inverse[d] = inverse[d].entries;
        if (with_position)
          point.position[d] = slot(d, 0);
        if (with_curvature)
          for (unsigned int s = 0; s < point.curvature[d].size(); ++s)
            point.curvature[d][s] = slot(d, 1 + dim + s);
      }
    return stretch;
  }

  /** Nanson's formula, for a normal such as UnitFace gives. */
  template <int dim, typename Real, typename Normal>
  void
  turn_to_face(const Normal &unit_normal, MappedPoint<dim, Real> &point)
  {
    const auto across =
      point_tensor<dim>([&](const unsigned int e) { return unit_normal[e]; }) *
      point_tensor(point.inverse);
    const Real stretch = sqrt(across.norm_square());
    point.normal       = across / stretch;
    point.weight *= stretch;
  }

  /** PointData::cell_size of a cell with this volume. */
  template <int dim, typename Real>
  Real
  size_of_volume(const Real &volume)
  {
    return dim == 1 ? volume : (dim == 2 ? sqrt(volume) : cbrt(volume));
  }
} // namespace dtm::internal
