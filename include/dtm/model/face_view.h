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
    /** A side's shape functions at the face's points. Take JxW() from here. */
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
