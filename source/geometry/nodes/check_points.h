// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/nodes/validity.h"

#include <deal.II/base/quadrature.h>
#include <deal.II/fe/fe.h>

namespace dtm::internal
{
  template <int dim>
  CheckPoints
  check_points(const dealii::FiniteElement<dim> &node_element,
               const dealii::Quadrature<dim>    &quadrature)
  {
    const auto  even   = [](const std::size_t n) { return (n + 1) / 2 * 2; };
    auto        points = quadrature.get_points();
    const auto &nodes  = node_element.get_unit_support_points();
    points.insert(points.end(), nodes.begin(), nodes.end());
    points.resize(even(points.size()), nodes.back());

    CheckPoints result{Matrix(nodes.size(), points.size()),
                       Matrix(nodes.size(), dim * points.size()),
                       quadrature.get_weights()};
    result.weights.resize(even(quadrature.size()), 0.);
    for (unsigned int q = 0; q < points.size(); ++q)
      for (unsigned int i = 0; i < nodes.size(); ++i)
        {
          result.values(i, q) = node_element.shape_value(i, points[q]);
          const auto gradient = node_element.shape_grad(i, points[q]);
          for (unsigned int d = 0; d < dim; ++d)
            result.gradients(i, dim * q + d) = gradient[d];
        }
    return result;
  }
} // namespace dtm::internal
