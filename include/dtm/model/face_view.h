// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>
#include <dtm/detail/cell_label.h>
#include <dtm/detail/interior_face.h>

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
   *
   * Below, `q` is a quadrature point of the face, `i` a local dof, and
   * `component` one of the element's. None is checked. The view holds during
   * one call of the kernel.
   * @code
   * // A penalty on jumps, in LinearKernel::assemble_interior_face().
   * for (unsigned int q = 0; q < face.n_quadrature_points(); ++q)
   *   for (unsigned int i = 0; i < face.n_current_interface_dofs(); ++i)
   *     for (unsigned int j = 0; j < face.n_current_interface_dofs(); ++j)
   *       face_matrix(i, j) += face.jump_in_shape_values(i, q) *
   *                            face.jump_in_shape_values(j, q) *
   *                            face.JxW(q) / face.cell_width(0);
   * @endcode
   */
  template <int dim>
  class FaceView
  {
  public:
    /**
     * A @p side's shape functions at the face's points, numbered as on its
     * cell. Its JxW() is not the face's.
     */
    const dealii::FEValuesBase<dim> &
    fe_values(const unsigned int side) const
    {
      return current[side]->values;
    }

    /** The size of Problem::face_quadrature. */
    unsigned int
    n_quadrature_points() const
    {
      return weights.size();
    }

    /** The unit normal at point @p q. It points from side 0 to side 1. */
    const dealii::Tensor<1, dim> &
    normal_vector(const unsigned int q) const
    {
      return normals[q];
    }

    /** The weight of point @p q in an integral over the deformed face. */
    double
    JxW(const unsigned int q) const
    {
      return weights[q];
    }

    // These are FEInterfaceValues' members, for a discontinuous element.

    /** The number of local dofs: twice a cell's. */
    unsigned int
    n_current_interface_dofs() const
    {
      return 2 * fe_values(0).dofs_per_cell;
    }

    /** The deformed points. They need `update_quadrature_points`. */
    const std::vector<dealii::Point<dim>> &
    get_quadrature_points() const
    {
      return fe_values(0).get_quadrature_points();
    }

    /** normal_vector() for all points. */
    const std::vector<dealii::Tensor<1, dim>> &
    get_normal_vectors() const
    {
      return normals;
    }

    /** JxW() for all points. */
    const std::vector<double> &
    get_JxW_values() const
    {
      return weights;
    }

    /**
     * Seen from side 0 if @p here, and else from side 1. It is 0 if dof @p i
     * belongs to the other side.
     */
    double
    shape_value(const bool         here,
                const unsigned int i,
                const unsigned int q,
                const unsigned int component = 0) const
    {
      return side_of(i) == (here ? 0 : 1) ? own_value(i, q, component) : 0;
    }

    /** The value on side 0, minus that on side 1. */
    double
    jump_in_shape_values(const unsigned int i,
                         const unsigned int q,
                         const unsigned int component = 0) const
    {
      return (side_of(i) == 0 ? 1 : -1) * own_value(i, q, component);
    }

    /** The mean of the values on both sides. */
    double
    average_of_shape_values(const unsigned int i,
                            const unsigned int q,
                            const unsigned int component = 0) const
    {
      return own_value(i, q, component) / 2;
    }

    /** The gradient on side 0, minus that on side 1. */
    dealii::Tensor<1, dim>
    jump_in_shape_gradients(const unsigned int i,
                            const unsigned int q,
                            const unsigned int component = 0) const
    {
      return (side_of(i) == 0 ? 1. : -1.) * own_gradient(i, q, component);
    }

    /** The mean of the gradients on both sides. */
    dealii::Tensor<1, dim>
    average_of_shape_gradients(const unsigned int i,
                               const unsigned int q,
                               const unsigned int component = 0) const
    {
      return own_gradient(i, q, component) / 2;
    }

    /** The extent of a @p side's deformed cell across the face. */
    double
    cell_width(const unsigned int side) const
    {
      return widths[side];
    }

    /** That of a @p side's cell. */
    dealii::types::material_id
    material_id(const unsigned int side) const
    {
      return materials[side];
    }

    /** As CellView::index(), for a @p side's cell. */
    unsigned int
    cell_index(const unsigned int side) const
    {
      return indices[side];
    }

    /** The parameter that is being solved at. */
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
