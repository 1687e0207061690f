// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>

#include "base/system/child_process.h"
#include "geometry/nodes/deformed_mesh.h"

#include <mutex>

namespace dtm::internal
{
  /**
   * Waits until no other thread is in a kernel that takes turns. All kernels
   * wait for each other, since two of them may share a function's static data.
   */
  std::unique_lock<std::recursive_mutex>
  take_turn();

  /** Runs @p work as run_in_child() does, while no other thread is in a kernel.
   */
  ChildResult
  run_kernel_in_child(const std::function<void(const Send &)> &work);

  /** A cell or, with two sides, an interior face, by its position in a list. */
  struct Place
  {
    unsigned int n_sides = 1;
    unsigned int k       = 0;
  };

  /** One thread's means of running a kernel on one cell after the other. */
  template <int dim>
  class CellCursor
  {
  public:
    /** What goes into a kernel and what comes out. */
    struct Data
    {
      /** For a cell, or for the two sides of a face. */
      Data(const Problem<dim>    &problem,
           const CellKernel<dim> &kernel,
           const unsigned int     n_sides = 1)
        : u(n_sides * problem.element->n_dofs_per_cell())
        , residual(u.size())
        , jacobian(u.size())
        , outputs(kernel.output_names().size())
      {
      }

      dealii::Vector<double>     u;
      dealii::Vector<double>     residual;
      dealii::FullMatrix<double> jacobian;
      std::vector<double>        outputs;
    };

    /** A reduced triangulation has no @p dof_handler. */
    CellCursor(const DeformedMesh<dim>       &mesh,
               const dealii::DoFHandler<dim> *dof_handler,
               const Problem<dim>            &problem,
               const CellKernel<dim>         &kernel,
               const dealii::UpdateFlags more_flags = dealii::update_default)
      : view(mesh,
             dof_handler,
             problem,
             kernel.update_flags() | within_cells(more_flags),
             if_any(kernel.face_update_flags(), more_flags))
      , face_view(
          mesh.mapping(),
          problem,
          if_any(kernel.interior_face_update_flags(), within_cells(more_flags)))

      , kernel(kernel)
      , takes_turns(!kernel.is_thread_safe())
    {
    }

    CellCursor(const CellCursor &) = delete;
    CellCursor &
    operator=(const CellCursor &) = delete;

    /** To the mesh's cell @p k. The arguments must live until the next call. */
    void
    go_to(const unsigned int k,
          const CellLabel   &label,
          const Parameter   &mu,
          const double      *wall_distances,
          const double      *stored_dofs   = nullptr,
          const double      *point_weights = nullptr)
    {
      view.position       = k;
      view.label          = &label;
      view.mu             = &mu;
      view.wall_distances = wall_distances;
      view.stored_dofs    = stored_dofs;
      view.point_weights  = point_weights;
      reinit_on(view.cell_values, view.mesh.cells()[k], view.dof_handler);
    }

    /** As in a TimeStep, for the cell at hand. The @p past may be null. */
    void
    set_rate(const double factor, const double *past)
    {
      view.factor = factor;
      view.past   = past;
    }

    /** @p indices are those that FaceView::cell_index() gives. */
    void
    go_to(const InteriorFace                &face,
          const std::array<unsigned int, 2> &indices,
          const Parameter                   &mu)
    {
      face_view.reinit(face, view.mesh.cells(), view.dof_handler, mu);
      face_view.indices = indices;
    }

    void
    compute_residual(Data &data, const bool with_jacobian) const
    {
      data.residual = 0;
      if (with_jacobian)
        data.jacobian = 0;
      const auto turn = wait_for_turn();
      kernel.residual(
        view, data.u, data.residual, with_jacobian ? &data.jacobian : nullptr);
    }

    void
    compute_face_residual(Data &data, const bool with_jacobian) const
    {
      data.residual = 0;
      if (with_jacobian)
        data.jacobian = 0;
      const auto turn = wait_for_turn();
      kernel.interior_face_residual(face_view,
                                    data.u,
                                    data.residual,
                                    with_jacobian ? &data.jacobian : nullptr);
    }

    void
    compute_outputs(Data &data) const
    {
      std::fill(data.outputs.begin(), data.outputs.end(), 0.);
      const auto turn = wait_for_turn();
      kernel.outputs(view, data.u, data.outputs);
    }

  private:
    static dealii::UpdateFlags
    within_cells(const dealii::UpdateFlags flags)
    {
      return dealii::UpdateFlags(flags &
                                 ~unsigned(dealii::update_normal_vectors));
    }

    static dealii::UpdateFlags
    if_any(const dealii::UpdateFlags flags, const dealii::UpdateFlags more)
    {
      return flags == dealii::update_default ? flags : flags | more;
    }

    std::unique_lock<std::recursive_mutex>
    wait_for_turn() const
    {
      return takes_turns ? take_turn() :
                           std::unique_lock<std::recursive_mutex>();
    }

    CellView<dim>          view;
    FaceView<dim>          face_view;
    const CellKernel<dim> &kernel;
    bool                   takes_turns;
  };
} // namespace dtm::internal
