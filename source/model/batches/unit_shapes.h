// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/pointwise.h>

#include "algebra/dense.h"

#include <deal.II/fe/fe.h>

namespace dtm::internal
{
  /** One component's shape functions on the unit cell. */
  struct UnitShapes
  {
    template <int dim>
    UnitShapes(const dealii::FiniteElement<dim> &element,
               const unsigned int                component,
               const dealii::Quadrature<dim>    &quadrature,
               const bool                        with_hessians)
      : n_points(quadrature.size())
    {
      for (unsigned int i = 0; i < element.n_dofs_per_cell(); ++i)
        if (element.system_to_component_index(i).first == component)
          dofs.push_back(i);

      table.resize(n_slots(dim, with_hessians) * n_points, dofs.size());
      for (Index i = 0; i < table.cols(); ++i)
        for (unsigned int q = 0; q < n_points; ++q)
          {
            const auto &xi = quadrature.point(q);
            table(q, i)    = element.shape_value(dofs[i], xi);
            for (unsigned int d = 0; d < dim; ++d)
              {
                table((1 + d) * n_points + q, i) =
                  element.shape_grad(dofs[i], xi)[d];
                for (unsigned int e = d; e < dim && with_hessians; ++e)
                  table((1 + dim + symmetric_index(dim, d, e)) * n_points + q,
                        i) = element.shape_grad_grad(dofs[i], xi)[d][e];
              }
          }
    }

    /** The rows of the slots from @p first up to @p end. */
    Matrix
    slots(const unsigned int first, const unsigned int end) const
    {
      return table.middleRows(first * n_points, (end - first) * n_points);
    }

    Index n_points;

    /** The component's local dofs. */
    std::vector<unsigned int> dofs;

    /** A column for each of them, with the rows `slot * n_points + point`. */
    Matrix table;
  };
} // namespace dtm::internal
