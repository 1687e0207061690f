// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"
#include "geometry/cells/element_parts.h"
#include "geometry/cells/unit_face.h"

#include <deal.II/base/quadrature_lib.h>

namespace dtm::internal
{
  /**
   * How the dofs of a Raviart-Thomas or Nedelec field on one face of the unit
   * cell follow from a vector g: dof i is the sum of g(points[q]) .
   * directions[i][q]. It is the L2 projection of g's normal or tangential part.
   */
  template <int dim>
  struct FaceMoments
  {
    /** For the field that begins at this @p component. */
    FaceMoments(const dealii::FiniteElement<dim> &element,
                const unsigned int                component,
                const unsigned int                face)
      : points(UnitFace<dim>::of(element.reference_cell(), face)
                 .points(rule(element)))
    {
      std::vector<unsigned int> dofs;
      for (unsigned int j = 0; j < element.n_dofs_per_face(face); ++j)
        if (const unsigned int i = element.face_to_cell_index(j, face);
            component_of(element, i) == component)
          dofs.push_back(i);

      const bool is_flux = kind_of(element, component) == DofKind::flux;
      Matrix     traces = Matrix::Zero(dim * points.size(), Index(dofs.size()));
      for (Index j = 0; j < traces.cols(); ++j)
        for (unsigned int q = 0; q < points.size(); ++q)
          for (unsigned int d = 0; d < dim; ++d)
            if ((d == face / 2) == is_flux)
              traces(dim * q + d, j) =
                std::sqrt(points.weight(q)) *
                element.shape_value_component(
                  dofs[j], points.point(q), component + d);
      const Matrix inverse = pseudo_inverse(traces);
      for (Index j = 0; j < traces.cols(); ++j)
        for (unsigned int q = 0; q < points.size(); ++q)
          {
            auto &direction = directions[dofs[j]].emplace_back();
            for (unsigned int d = 0; d < dim; ++d)
              direction[d] =
                std::sqrt(points.weight(q)) * inverse(j, dim * q + d);
          }
    }

    static dealii::Quadrature<dim - 1>
    rule(const dealii::FiniteElement<dim> &element)
    {
      return dealii::QGauss<dim - 1>(element.degree + 1);
    }

    dealii::Quadrature<dim>                                     points;
    std::map<unsigned int, std::vector<dealii::Tensor<1, dim>>> directions;
  };
} // namespace dtm::internal
