// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/compatibility.h>
#include <dtm/model/problem.h>

namespace dtm
{
  /** A two-dimensional incompressible flow, in an engineer's terms. */
  struct FlowDescription
  {
    using Velocity =
      std::function<dealii::Tensor<1, 2>(const dealii::Point<2> &,
                                         const Parameter &)>;

    ReferenceCellOf<2> cell_type = dealii::ReferenceCells::Quadrilateral;

    /** Of velocity, pressure and nu-tilde alike. */
    unsigned int degree = 2;

    double viscosity = 1;

    /** With the Spalart-Allmaras model, or else laminar. */
    bool is_turbulent = false;

    /** As in NavierStokes. */
    bool undamped_eddy_viscosity = false;

    /** nu-tilde where the velocity is given, over the viscosity. */
    double inflow_viscosity_ratio = 3;

    /** No slip. They prevail where they meet another boundary. */
    std::set<dealii::types::boundary_id> walls;

    std::map<dealii::types::boundary_id, Velocity> velocities;

    /** The uniform flow from which a cold solve starts. */
    dealii::Tensor<1, 2> initial_velocity;

    /**
     * If given, the viscosity of each parameter. `viscosity` is then a typical
     * one. Describe it in Problem::settings.
     */
    std::function<double(const Parameter &)> varying_viscosity = {};

    /** Whether the kernel has the terms of a Problem::evolution, which the
     * caller sets. */
    bool is_unsteady = false;
  };

  /**
   * The element, kernel, fields and boundary data of a flow. The caller adds
   * the parameters, shape map and reactions. Other boundaries are free of
   * traction.
   */
  Problem<2>
  make_flow_problem(const FlowDescription &flow);

  /** Adds u . n = 0 on straight boundaries that no shape map may turn. */
  void
  add_symmetry_constraints(
    const dealii::DoFHandler<2>                &dof_handler,
    const std::set<dealii::types::boundary_id> &boundaries,
    dealii::AffineConstraints<double>          &constraints);

  /** Sets p = 0 at the vertex nearest to @p point, as a closed domain needs. */
  void
  add_pressure_reference(const dealii::DoFHandler<2>       &dof_handler,
                         const dealii::Point<2>            &point,
                         dealii::AffineConstraints<double> &constraints);
} // namespace dtm
