// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/compatibility.h>
#include <dtm/model/problem.h>

namespace dtm
{
  /** An incompressible flow in two or three dimensions, in an engineer's
   * terms. */
  template <int dim>
  struct IncompressibleFlow
  {
    using Velocity =
      std::function<dealii::Tensor<1, dim>(const dealii::Point<dim> &,
                                           const Parameter &)>;

    ReferenceCellOf<dim> cell_type =
      dealii::ReferenceCells::get_hypercube<dim>();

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
    dealii::Tensor<1, dim> initial_velocity;

    /**
     * If given, the viscosity of each parameter. `viscosity` is then a typical
     * one. Describe it in Problem::settings.
     */
    std::function<double(const Parameter &)> varying_viscosity = {};

    /** Whether the kernel has the terms of a Problem::evolution, which the
     * caller sets. */
    bool is_unsteady = false;
  };

  /** A plane flow. */
  using FlowDescription = IncompressibleFlow<2>;

  /**
   * The element, kernel, fields and boundary data of a flow. The caller adds
   * the parameters, shape map and reactions. Other boundaries are free of
   * traction.
   */
  template <int dim = 2>
  Problem<dim>
  make_flow_problem(const IncompressibleFlow<dim> &flow);

  /** Adds u . n = 0 on straight boundaries that no shape map may turn. */
  template <int dim>
  void
  add_symmetry_constraints(
    const dealii::DoFHandler<dim>              &dof_handler,
    const std::set<dealii::types::boundary_id> &boundaries,
    dealii::AffineConstraints<double>          &constraints);

  /** Sets p = 0 at the vertex nearest to @p point, as a closed domain needs. */
  template <int dim>
  void
  add_pressure_reference(const dealii::DoFHandler<dim>     &dof_handler,
                         const dealii::Point<dim>          &point,
                         dealii::AffineConstraints<double> &constraints);
} // namespace dtm
