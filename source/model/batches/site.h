// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>

#include "model/batches/batch_algebra.h"
#include "model/batches/unit_shapes.h"

namespace dtm::internal
{
  /**
   * Where pointwise physics is integrated: in the unit cell, or on one of its
   * faces. It holds the shape functions there, which all cells share.
   */
  template <int dim>
  struct Site
  {
    Site(const Problem<dim>            &problem,
         const PointOperator<dim>      &physics,
         const dealii::Quadrature<dim> &quadrature,
         const dealii::Tensor<1, dim>  &unit_normal);

    /** From the local coefficients to the state of a CellBatch. */
    template <typename Real>
    void
    interpolate(const Real *local, Real *state, const bool with_values) const
    {
      for (const Component &component : components)
        {
          if (with_values)
            component.values.apply(local + component.first_dof, state);
          component.derivatives.apply(local + component.first_dof,
                                      state + n_points);
          state += stride;
        }
    }

    /** From the physics' terms to the local residual. */
    template <typename Real>
    void
    integrate(const Real *terms, Real *local) const
    {
      for (const Component &component : components)
        {
          component.integration.apply(terms, local + component.first_dof);
          terms += stride;
        }
    }

    /** A cell's entries in the arrays of BatchOperator::tangent(). */
    unsigned int
    n_inputs() const
    {
      return n_points * traits.n_components * traits.n_coupled_inputs();
    }

    unsigned int
    n_terms() const
    {
      return n_points * traits.n_components * traits.n_coupled_terms();
    }

    struct Component
    {
      /** In `dofs`. */
      unsigned int first_dof;
      UnitShapes   shapes;

      SharedMatrix values;
      SharedMatrix derivatives;
      SharedMatrix integration;

      /** To and from the arrays of BatchOperator::tangent(). */
      PanelMatrix to_inputs;
      PanelMatrix from_terms;
    };

    const PointOperator<dim> &physics;
    PhysicsTraits             traits;
    std::vector<double>       weights;
    unsigned int              n_points;

    /** From one component's state, or one coordinate's, to the next. */
    unsigned int stride;

    /** As UnitFace::normal(). It is zero in the cell. */
    dealii::Tensor<1, dim> unit_normal;
    bool                   is_face;
    bool                   is_simplex;

    /** The local dofs, sorted by component. All local vectors are in that
     * order. */
    std::vector<unsigned int> dofs;
    std::vector<Component>    components;

    UnitShapes node_shapes;

    /** From a coordinate at the nodes to its slots, from the first one used. */
    SharedMatrix from_nodes;
    unsigned int n_nodes = 0;
    unsigned int first_coordinate_slot;
  };

  /** The cell, followed by its faces if the physics has boundary terms. */
  template <int dim>
  std::vector<Site<dim>>
  make_sites(const Problem<dim> &problem, const PointOperator<dim> &physics);

  /** The most that any site needs of some scratch space. */
  template <int dim, typename Size>
  std::size_t
  largest_of(const std::vector<Site<dim>> &sites, const Size &size)
  {
    std::size_t largest = 0;
    for (const Site<dim> &site : sites)
      largest = std::max<std::size_t>(largest, std::invoke(size, site));
    return largest;
  }
} // namespace dtm::internal
