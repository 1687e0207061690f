// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/fe/fe.h>

// What the library must know of an element beyond Lagrange's.
namespace dtm::internal
{
  /** What the dofs of a base element are. */
  enum class DofKind
  {
    /** Values at points. */
    nodal,
    /** Coefficients of polynomials, the first of which is the constant. */
    modal,
    /** Moments of a vector's normal part, or of its tangential part. */
    flux,
    circulation
  };

  /** The innermost element that has this @p component. */
  template <int dim>
  const dealii::FiniteElement<dim> &
  base_of(const dealii::FiniteElement<dim> &element,
          const unsigned int                component)
  {
    const auto [b, within] = element.component_to_base_index(component);
    const auto &base       = element.base_element(b);
    return &base == &element ? element : base_of(base, within);
  }

  template <int dim>
  DofKind
  kind_of(const dealii::FiniteElement<dim> &element,
          const unsigned int                component)
  {
    const auto &base = base_of(element, component);
    if (base.is_primitive())
      return base.has_support_points() ? DofKind::nodal : DofKind::modal;
    return base.conforms(dealii::FiniteElementData<dim>::Hdiv) ?
             DofKind::flux :
             DofKind::circulation;
  }

  /** Of shape function @p i. For one that is a vector, it is the first. */
  template <int dim>
  unsigned int
  component_of(const dealii::FiniteElement<dim> &element, const unsigned int i)
  {
    return element.is_primitive(i) ?
             element.system_to_component_index(i).first :
             element.get_nonzero_components(i).first_selected_component();
  }

  template <int dim>
  bool
  is_nodal(const dealii::FiniteElement<dim> &element, const unsigned int i)
  {
    return kind_of(element, component_of(element, i)) == DofKind::nodal;
  }

  /** Each dof's support point. One that has none gets the first vertex. */
  template <int dim>
  std::vector<dealii::Point<dim>>
  dof_points(const dealii::FiniteElement<dim> &element)
  {
    std::vector<dealii::Point<dim>> points(element.n_dofs_per_cell());
    for (unsigned int i = 0; i < points.size(); ++i)
      if (is_nodal(element, i))
        points[i] = element.unit_support_point(i);
    return points;
  }

  /** A shape function that is a vector, on the unit cell. */
  template <int dim>
  dealii::Tensor<1, dim>
  unit_vector_shape(const dealii::FiniteElement<dim> &element,
                    const unsigned int                i,
                    const dealii::Point<dim>         &xi)
  {
    dealii::Tensor<1, dim> value;
    for (unsigned int d = 0; d < dim; ++d)
      value[d] =
        element.shape_value_component(i, xi, component_of(element, i) + d);
    return value;
  }

  /** Piola's map of such a vector, to a cell with this @p jacobian. */
  template <int dim>
  dealii::Tensor<1, dim>
  mapped_vector(const DofKind                 kind,
                const dealii::Tensor<2, dim> &jacobian,
                const dealii::Tensor<1, dim> &unit)
  {
    return kind == DofKind::flux ? jacobian * unit / determinant(jacobian) :
                                   unit * invert(jacobian);
  }
} // namespace dtm::internal
