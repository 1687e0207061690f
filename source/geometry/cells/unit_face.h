// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/compatibility.h>

#include <deal.II/base/quadrature.h>

namespace dtm::internal
{
  /** A face of the unit cell, or a part of one. */
  template <int dim>
  struct UnitFace
  {
    /** With the vertices in the cell's own order. */
    static UnitFace
    of(const ReferenceCellOf<dim> &type, const unsigned int face)
    {
      UnitFace result;
      for (const unsigned int v :
           type.face_reference_cell(face).vertex_indices())
        result.corners.push_back(
          unit_vertex<dim>(type, face_vertex(type, face, v)));
      return result;
    }

    /** A rule on the face, with its points in the cell's coordinates. */
    dealii::Quadrature<dim>
    points(const dealii::Quadrature<dim - 1> &rule) const
    {
      std::vector<dealii::Point<dim>> found(rule.size(), corners[0]);
      if constexpr (dim > 1)
        for (unsigned int q = 0; q < rule.size(); ++q)
          for (unsigned int d = 0; d + 1 < dim; ++d)
            found[q] += rule.point(q)[d] * (corners[1 + d] - corners[0]);
      return {found, rule.get_weights()};
    }

    /** Outward, and as long as the face is larger than its reference face. */
    dealii::Tensor<1, dim>
    normal() const
    {
      dealii::Tensor<1, dim> across;
      if constexpr (dim == 1)
        across[0] = 1;
      else if constexpr (dim == 2)
        across = cross_product_2d(corners[1] - corners[0]);
      else
        across =
          cross_product_3d(corners[1] - corners[0], corners[2] - corners[0]);

      // Every unit cell holds this point.
      dealii::Point<dim> inside;
      for (unsigned int d = 0; d < dim; ++d)
        inside[d] = 0.25;
      return across * (corners[0] - inside) < 0 ? -across : across;
    }

    /** The first `dim` of them span it. */
    std::vector<dealii::Point<dim>> corners;
  };
} // namespace dtm::internal
