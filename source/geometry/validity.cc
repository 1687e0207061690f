// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/geometry/validity.h>

namespace dtm::internal
{
  std::string
  Inversion::describe(const int          dim,
                      const unsigned int cell_name,
                      const std::string &parameter) const
  {
    std::string place;
    for (int d = 0; d < dim; ++d)
      place += concat(d > 0 ? ", " : "", "xyz"[d], " = ", position[d]);
    return concat("Cell ",
                  cell_name,
                  " is inverted at ",
                  parameter,
                  " (Jacobian ",
                  determinant,
                  " near ",
                  place,
                  ").");
  }

  template <int dim>
  ValidityCheck<dim>::ValidityCheck(
    const dealii::FiniteElement<dim> &node_element,
    const dealii::Quadrature<dim>    &quadrature)
  {
    auto        points = quadrature.get_points();
    const auto &nodes  = node_element.get_unit_support_points();
    points.insert(points.end(), nodes.begin(), nodes.end());
    values.resize(points.size(), nodes.size());
    gradients.resize(dim * points.size(), nodes.size());
    for (unsigned int q = 0; q < points.size(); ++q)
      for (unsigned int i = 0; i < nodes.size(); ++i)
        {
          values(q, i)        = node_element.shape_value(i, points[q]);
          const auto gradient = node_element.shape_grad(i, points[q]);
          for (unsigned int d = 0; d < dim; ++d)
            gradients(dim * q + d, i) = gradient[d];
        }
  }

  template <int dim>
  std::optional<Inversion>
  ValidityCheck<dim>::operator()(
    const std::vector<dealii::Point<dim>> &positions,
    const std::vector<unsigned int>       &slots,
    const unsigned int                     n_cells) const
  {
    const Index n_nodes = values.cols();
    for (unsigned int first = 0, n = 0; first < n_cells; first += n)
      {
        n = std::min(64U, n_cells - first);
        Matrix nodes(n_nodes, dim * n);
        for (unsigned int k = 0; k < n; ++k)
          for (Index i = 0; i < n_nodes; ++i)
            for (unsigned int d = 0; d < dim; ++d)
              nodes(i, dim * k + d) =
                positions[slots[(first + k) * n_nodes + i]][d];

        const Matrix jacobians = product(gradients, nodes);
        for (unsigned int k = 0; k < n; ++k)
          for (Index q = 0; q < values.rows(); ++q)
            {
              dealii::Tensor<2, dim> jacobian;
              for (unsigned int d = 0; d < dim; ++d)
                for (unsigned int e = 0; e < dim; ++e)
                  jacobian[d][e] = jacobians(dim * q + e, dim * k + d);
              if (determinant(jacobian) > 0)
                continue;
              Inversion inversion{first + k, determinant(jacobian), {}};
              for (unsigned int d = 0; d < dim; ++d)
                inversion.position[d] =
                  values.row(q).dot(nodes.col(dim * k + d));
              return inversion;
            }
      }
    return std::nullopt;
  }

  template class ValidityCheck<1>;
  template class ValidityCheck<2>;
  template class ValidityCheck<3>;
} // namespace dtm::internal
