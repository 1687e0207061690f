// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>
#include <dtm/geometry/cell_label.h>

#include <deal.II/fe/fe_values.h>

#include <optional>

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
   * One deformed cell, as a kernel sees it. The view is the same on the full
   * and on a reduced triangulation.
   *
   * Ask the view, and not `fe_values().get_cell()`: that cell is undeformed,
   * and on a reduced triangulation it has no neighbours.
   */
  template <int dim>
  class CellView
  {
  public:
    const dealii::FEValues<dim> &
    fe_values() const
    {
      return cell_values;
    }

    /** The values on a face. They hold until the next call. */
    const dealii::FEFaceValues<dim> &
    face_values(unsigned int face) const;

    const Parameter &
    parameter() const
    {
      return *mu;
    }

    /** The original cell, with the id that it has in a serial full mesh. */
    dealii::CellId
    id() const
    {
      return dealii::CellId(label->id);
    }

    dealii::types::material_id
    material_id() const
    {
      return label->material_id;
    }

    unsigned int
    n_faces() const
    {
      return cell->n_faces();
    }

    bool
    at_boundary(const unsigned int face) const
    {
      return boundary_id(face) != dealii::numbers::internal_face_boundary_id;
    }

    dealii::types::boundary_id
    boundary_id(const unsigned int face) const
    {
      return label->boundary_ids[face];
    }

    /** The deformed cell's volume, to the power 1 / dim. */
    double
    size() const;

    /** Of a quadrature point, from Problem::walls; NaN if there are none. */
    double
    wall_distance(const unsigned int q) const
    {
      return wall_distances != nullptr ?
               wall_distances[q] :
               std::numeric_limits<double>::quiet_NaN();
    }

  private:
    friend class internal::CellCursor<dim>;

    CellView(const dealii::Mapping<dim> &mapping,
             const Problem<dim>         &problem,
             dealii::UpdateFlags         flags,
             dealii::UpdateFlags         face_flags);

    dealii::FEValues<dim>                                  cell_values;
    mutable std::optional<dealii::FEFaceValues<dim>>       values_on_face;
    typename dealii::DoFHandler<dim>::active_cell_iterator cell;
    const internal::CellLabel                             *label = nullptr;
    const Parameter                                       *mu    = nullptr;
    const double *wall_distances                                 = nullptr;
  };
} // namespace dtm
