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

    template <int dim>
    class DeformedMesh;
  } // namespace internal

  /**
   * One deformed cell, as a kernel sees it. The view is the same on the full
   * and on a reduced triangulation.
   *
   * `fe_values().get_cell()` has the original's ids, user index and user flag.
   * But it is undeformed, and on a reduced triangulation it has another number
   * and no neighbours. For those, ask the view.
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

    /** The original cell's `active_cell_index()`; with MPI, its global one. */
    unsigned int
    index() const
    {
      return label->index;
    }

    /** The original cell's global dofs, for `get_function_values(vector,
     * indices, values)`. */
    const std::vector<dealii::types::global_dof_index> &
    dof_indices() const;

    dealii::types::material_id
    material_id() const
    {
      return label->material_id;
    }

    unsigned int
    n_faces() const
    {
      return cell_values.get_fe().reference_cell().n_faces();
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

    // These four are deal.II's members of the same names, for the deformed
    // cell.

    const dealii::Point<dim> &
    vertex(unsigned int v) const;

    dealii::Point<dim>
    center() const;

    double
    diameter() const;

    double
    measure() const;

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

    CellView(const internal::DeformedMesh<dim> &mesh,
             const dealii::DoFHandler<dim>     *dof_handler,
             const Problem<dim>                &problem,
             dealii::UpdateFlags                flags,
             dealii::UpdateFlags                face_flags);

    const internal::DeformedMesh<dim> &mesh;

    /** A reduced triangulation has none, and stores the original dofs instead.
     */
    const dealii::DoFHandler<dim> *dof_handler;
    const double                  *stored_dofs = nullptr;

    dealii::FEValues<dim>                                cell_values;
    mutable std::optional<dealii::FEFaceValues<dim>>     values_on_face;
    mutable std::vector<dealii::types::global_dof_index> dofs;

    /** In the mesh's list of cells. */
    unsigned int               position       = 0;
    const internal::CellLabel *label          = nullptr;
    const Parameter           *mu             = nullptr;
    const double              *wall_distances = nullptr;
  };
} // namespace dtm
