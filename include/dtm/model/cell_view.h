// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>
#include <dtm/detail/cell_label.h>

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

    template <int dim>
    class PointwiseKernel;
  } // namespace internal

  /**
   * One deformed cell, as a kernel sees it. The view is the same on the full
   * and on a reduced triangulation. It holds during one call of the kernel, and
   * so do the references that it returns. No index is checked.
   *
   * `fe_values().get_cell()` has the original's ids, user index and user flag.
   * But it is undeformed, and on a reduced triangulation it has another number
   * and no neighbours. For those, ask the view.
   * @code
   * // A unit flux through boundary 2, in LinearKernel::assemble().
   * for (unsigned int f = 0; f < cell.n_faces(); ++f)
   *   if (cell.boundary_id(f) == 2)
   *     {
   *       const FEFaceValues<2> &face = cell.face_values(f);
   *       for (const unsigned int q : face.quadrature_point_indices())
   *         for (const unsigned int i : face.dof_indices())
   *           cell_rhs[i] += face.shape_value(i, q) * face.JxW(q);
   *     }
   * @endcode
   */
  template <int dim>
  class CellView
  {
  public:
    /** The values on the deformed cell, as CellKernel::update_flags() asks. */
    const dealii::FEValues<dim> &
    fe_values() const
    {
      return cell_values;
    }

    /**
     * The values on a @p face, under n_faces(). They hold until the next call.
     * @throws InputError if CellKernel::face_update_flags() asks for none.
     */
    const dealii::FEFaceValues<dim> &
    face_values(unsigned int face) const;

    /** The parameter that is being solved at. In an Evolution, the time follows
     * it. */
    const Parameter &
    parameter() const
    {
      return *mu;
    }

    /** That of an Evolution's step, and else 0. */
    double
    time() const
    {
      return is_in_time ? mu->back() : 0;
    }

    /**
     * The derivative by the time of local coefficient @p i, for the kernel's
     * argument @p u. It is 0 in a steady problem.
     */
    template <typename Coefficients>
    typename Coefficients::value_type
    rate(const Coefficients &u, const unsigned int i) const
    {
      return factor * u[i] + (past != nullptr ? past[i] : 0.);
    }

    /** The derivative of `rate(u, i)` by `u[i]`. A Jacobian has the mass matrix
     * times this. */
    double
    rate_factor() const
    {
      return factor;
    }

    /** The original cell, with the id that it has in a serial full mesh. */
    dealii::CellId
    id() const
    {
      return internal::id_of(label->id);
    }

    /** The original cell's `active_cell_index()`; with MPI, its global one. */
    unsigned int
    index() const
    {
      return label->index;
    }

    /**
     * The original cell's global dofs,
     * for `get_function_values(vector, indices, values)`.
     * @throws InputError in a model of an earlier release, which lacks them.
     */
    const std::vector<dealii::types::global_dof_index> &
    dof_indices() const;

    /** The original cell's. */
    dealii::types::material_id
    material_id() const
    {
      return label->material_id;
    }

    /** How many faces the cell has. They are numbered as the original's. */
    unsigned int
    n_faces() const
    {
      return cell_values.get_fe().reference_cell().n_faces();
    }

    /** Whether the @p face lies on the boundary of the full mesh. */
    bool
    at_boundary(const unsigned int face) const
    {
      return boundary_id(face) != dealii::numbers::internal_face_boundary_id;
    }

    /**
     * The @p face's id in the full mesh. Every interior face, tagged or not,
     * has `numbers::internal_face_boundary_id`.
     */
    dealii::types::boundary_id
    boundary_id(const unsigned int face) const
    {
      return label->boundary_ids[face];
    }

    // The next four are deal.II's members, for the deformed cell.

    /** The position of vertex @p v. */
    const dealii::Point<dim> &
    vertex(unsigned int v) const;

    /** The mean of the vertices. */
    dealii::Point<dim>
    center() const;

    /** A simplex's longest edge, or any other cell's longest diagonal. */
    double
    diameter() const;

    /** The volume: the sum of the JxW values. */
    double
    measure() const;

    /** The deformed cell's volume, to the power 1 / dim. */
    double
    size() const;

    /**
     * The distance of the cell's quadrature point @p q from the deformed
     * Problem::walls; NaN if there are none.
     */
    double
    wall_distance(const unsigned int q) const
    {
      return wall_distances != nullptr ?
               wall_distances[q] :
               std::numeric_limits<double>::quiet_NaN();
    }

  private:
    friend class internal::CellCursor<dim>;
    friend class internal::PointwiseKernel<dim>;

    CellView(const internal::DeformedMesh<dim> &mesh,
             const dealii::DoFHandler<dim>     *dof_handler,
             const Problem<dim>                &problem,
             dealii::UpdateFlags                flags,
             dealii::UpdateFlags                face_flags);

    const internal::DeformedMesh<dim> &mesh;

    /**
     * A reduced triangulation has none, and stores the original dofs instead.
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

    /** Under a rule on points: the factors on JxW, in the cell and then on each
     * face. */
    const double *point_weights = nullptr;

    /** As in a TimeStep. Without a past, that is zero. */
    bool          is_in_time;
    double        factor = 0;
    const double *past   = nullptr;
  };
} // namespace dtm
