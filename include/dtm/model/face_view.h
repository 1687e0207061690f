// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>
#include <dtm/geometry/cell_label.h>
#include <dtm/geometry/interior_face.h>

#include <deal.II/fe/fe_values.h>

#include <map>
#include <memory>

namespace dtm
{
  template <int dim>
  struct Problem;

  namespace internal
  {
    template <int dim>
    class CellCursor;
  }

  /**
   * One deformed face between two cells, as a discontinuous Galerkin kernel
   * sees it. The cells are its sides 0 and 1. Its local dofs are those of side
   * 0, then those of side 1. Where a node hangs, it is the finer cell's face.
   */
  template <int dim>
  class FaceView
  {
  public:
    /** A side's shape functions at the face's points. Its JxW() is not the
     * face's. */
    const dealii::FEValuesBase<dim> &
    fe_values(const unsigned int side) const
    {
      return current[side]->values;
    }

    unsigned int
    n_quadrature_points() const
    {
      return weights.size();
    }

    /** It points from side 0 to side 1. */
    const dealii::Tensor<1, dim> &
    normal_vector(const unsigned int q) const
    {
      return normals[q];
    }

    double
    JxW(const unsigned int q) const
    {
      return weights[q];
    }

    // These are FEInterfaceValues' members, for a discontinuous element.

    unsigned int
    n_current_interface_dofs() const
    {
      return 2 * fe_values(0).dofs_per_cell;
    }

    const std::vector<dealii::Point<dim>> &
    get_quadrature_points() const
    {
      return fe_values(0).get_quadrature_points();
    }

    const std::vector<dealii::Tensor<1, dim>> &
    get_normal_vectors() const
    {
      return normals;
    }

    const std::vector<double> &
    get_JxW_values() const
    {
      return weights;
    }

    /** Seen from side 0 if @p here, and else from side 1. */
    double
    shape_value(const bool         here,
                const unsigned int i,
                const unsigned int q,
                const unsigned int component = 0) const
    {
      return side_of(i) == (here ? 0 : 1) ? own_value(i, q, component) : 0;
    }

    double
    jump_in_shape_values(const unsigned int i,
                         const unsigned int q,
                         const unsigned int component = 0) const
    {
      return (side_of(i) == 0 ? 1 : -1) * own_value(i, q, component);
    }

    double
    average_of_shape_values(const unsigned int i,
                            const unsigned int q,
                            const unsigned int component = 0) const
    {
      return own_value(i, q, component) / 2;
    }

    dealii::Tensor<1, dim>
    jump_in_shape_gradients(const unsigned int i,
                            const unsigned int q,
                            const unsigned int component = 0) const
    {
      return (side_of(i) == 0 ? 1. : -1.) * own_gradient(i, q, component);
    }

    dealii::Tensor<1, dim>
    average_of_shape_gradients(const unsigned int i,
                               const unsigned int q,
                               const unsigned int component = 0) const
    {
      return own_gradient(i, q, component) / 2;
    }

    /** The extent of a side's deformed cell across the face. */
    double
    cell_width(const unsigned int side) const
    {
      return widths[side];
    }

    dealii::types::material_id
    material_id(const unsigned int side) const
    {
      return materials[side];
    }

    /** As CellView::index(), for a side's cell. */
    unsigned int
    cell_index(const unsigned int side) const
    {
      return indices[side];
    }

    const Parameter &
    parameter() const
    {
      return *mu;
    }

  private:
    friend class internal::CellCursor<dim>;

    /**
     * FEFaceValues would order the points by the face's orientation in its
     * triangulation, which a reduced one does not keep.
     */
    struct Side
    {
      Side(const FaceView                        &view,
           const internal::InteriorFace::Corners &corners);

      dealii::FEValues<dim> values;

      /** Outward, and as long as the face's measure in the unit cell. */
      dealii::Tensor<1, dim> unit_normal;
    };

    unsigned int
    side_of(const unsigned int i) const
    {
      return i / fe_values(0).dofs_per_cell;
    }

    double
    own_value(const unsigned int i,
              const unsigned int q,
              const unsigned int component) const
    {
      return fe_values(side_of(i))
        .shape_value_component(i % fe_values(0).dofs_per_cell, q, component);
    }

    dealii::Tensor<1, dim>
    own_gradient(const unsigned int i,
                 const unsigned int q,
                 const unsigned int component) const
    {
      return fe_values(side_of(i))
        .shape_grad_component(i % fe_values(0).dofs_per_cell, q, component);
    }

    FaceView(const dealii::Mapping<dim> &mapping,
             const Problem<dim>         &problem,
             dealii::UpdateFlags         flags);

    void
    reinit(const internal::InteriorFace                   &face,
           const std::vector<internal::CellIterator<dim>> &cells,
           const dealii::DoFHandler<dim>                  *dof_handler,
           const Parameter                                &parameter);

    const dealii::Mapping<dim> &mapping;
    const Problem<dim>         &problem;
    dealii::UpdateFlags         flags;
    std::array<std::map<internal::InteriorFace::Corners, std::unique_ptr<Side>>,
               2>
      sides;

    std::array<const Side *, 2>               current{};
    std::vector<dealii::Tensor<1, dim>>       normals;
    std::vector<double>                       weights;
    std::array<double, 2>                     widths{};
    std::array<dealii::types::material_id, 2> materials{};
    std::array<unsigned int, 2>               indices{};
    const Parameter                          *mu = nullptr;
  };
} // namespace dtm
