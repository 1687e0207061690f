// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/lagrange_element.h>
#include <dtm/model/problem.h>

#include "geometry/cells/element_parts.h"

namespace dtm::internal
{
  /** A cell's nodes and dofs, wherever they are kept. */
  template <int dim>
  struct CellValues
  {
    const std::vector<dealii::Point<dim>> &positions;
    const unsigned int                    *slots;
    const double                          *coefficients;
    unsigned int                           material_id;
  };

  /** The solution at fixed points of any cell, without `FEValues`. Each thread
   * needs its own. Dofs that are moments must come with their signs, and give
   * no gradients. */
  template <int dim>
  class NodeEvaluator
  {
  public:
    /** By default, at the nodes of the Lagrange element of the solution's
     * degree. */
    explicit NodeEvaluator(const Problem<dim>             &problem,
                           std::vector<dealii::Point<dim>> points = {})
      : values(problem.element->n_components())
      , gradients(values.size())
    {
      const auto &element = *problem.element;
      if (points.empty())
        points = lagrange_element<dim>(element.reference_cell(),
                                       std::max(1U, element.degree))
                   ->get_unit_support_points();
      for (unsigned int c = 0; c < values.size(); ++c)
        if (!base_of(element, c).is_primitive())
          {
            vectors.emplace_back(c, kind_of(element, c));
            c += dim - 1;
          }
      const auto geometry =
        lagrange_element<dim>(element.reference_cell(), problem.mapping_degree);
      for (const auto &xi : points)
        {
          of_solution.push_back(shapes_at(element, xi));
          of_geometry.push_back(shapes_at(*geometry, xi));
        }
    }

    /** At one point, in the cell's middle. */
    static NodeEvaluator
    at_center(const Problem<dim> &problem)
    {
      return NodeEvaluator(problem,
                           problem.element->reference_cell()
                             .template get_gauss_type_quadrature<dim>(1)
                             .get_points());
    }

    unsigned int
    n_nodes() const
    {
      return of_solution.size();
    }

    dealii::Point<dim>
    position(const CellValues<dim> &cell, const unsigned int node) const
    {
      dealii::Point<dim> x;
      for (const Shape &shape : of_geometry[node])
        x += shape.value * cell.positions[cell.slots[shape.index]];
      return x;
    }

    /** It holds until the next call. */
    NodeState<dim>
    operator()(const CellValues<dim> &cell,
               const unsigned int     node,
               const Parameter       &mu)
    {
      dealii::Tensor<2, dim>    jacobian;
      const dealii::Point<dim> &origin = cell.positions[cell.slots[0]];
      for (const Shape &shape : of_geometry[node])
        jacobian += outer_product(
          cell.positions[cell.slots[shape.index]] - origin, shape.gradient);
      const dealii::Tensor<2, dim> inverse = invert(jacobian);

      std::fill(values.begin(), values.end(), 0.);
      std::fill(gradients.begin(), gradients.end(), dealii::Tensor<1, dim>());
      for (const Shape &shape : of_solution[node])
        {
          values[shape.component] +=
            cell.coefficients[shape.index] * shape.value;
          gradients[shape.component] +=
            cell.coefficients[shape.index] * shape.gradient;
        }
      for (auto &gradient : gradients)
        gradient = gradient * inverse;
      for (const auto &[first, kind] : vectors)
        {
          dealii::Tensor<1, dim> vector;
          std::copy_n(&values[first], dim, &vector[0]);
          vector = mapped_vector(kind, jacobian, vector);
          std::copy_n(&vector[0], dim, &values[first]);
        }
      return {position(cell, node), cell.material_id, mu, values, gradients};
    }

  private:
    struct Shape
    {
      unsigned int           index;
      unsigned int           component;
      double                 value;
      dealii::Tensor<1, dim> gradient;
    };

    /** At a node, most of them vanish. */
    static std::vector<Shape>
    shapes_at(const dealii::FiniteElement<dim> &element,
              const dealii::Point<dim>         &xi)
    {
      std::vector<Shape> shapes;
      for (unsigned int i = 0; i < element.n_dofs_per_cell(); ++i)
        if (!element.is_primitive(i))
          for (unsigned int d = 0; d < dim; ++d)
            shapes.push_back({i,
                              component_of(element, i) + d,
                              unit_vector_shape(element, i, xi)[d],
                              {}});
        else if (const Shape shape{i,
                                   element.system_to_component_index(i).first,
                                   element.shape_value(i, xi),
                                   element.shape_grad(i, xi)};
                 std::abs(shape.value) + shape.gradient.norm() > 1e-13)
          shapes.push_back(shape);
      return shapes;
    }

    /** For each node. */
    std::vector<std::vector<Shape>> of_solution;
    std::vector<std::vector<Shape>> of_geometry;

    /** The first component of each vector that Piola's map takes. */
    std::vector<std::pair<unsigned int, DofKind>> vectors;

    std::vector<double>                 values;
    std::vector<dealii::Tensor<1, dim>> gradients;
  };
} // namespace dtm::internal
