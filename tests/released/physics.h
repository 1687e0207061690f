// SPDX-License-Identifier: LGPL-2.1-or-later
// A part of interface.cc. Never edit it to make it pass.
#pragma once

#include <dtm/model/make_kernel.h>
#include <dtm/model/pointwise.h>
#include <dtm/physics/advection_diffusion.h>
#include <dtm/physics/diffusion.h>
#include <dtm/physics/flow_problem.h>
#include <dtm/physics/navier_stokes.h>

#include "model.h"

namespace
{
  namespace released
  {
    using Plain = dtm::PointwisePhysics<2, 3>;
    static_assert(Plain::dim == 2 && Plain::n_components == 3 &&
                  !Plain::is_linear && !Plain::is_symmetric &&
                  !Plain::uses_hessians && Plain::uses_position &&
                  !Plain::couples_gradients_only && Plain::n_outputs == 0);

    /** -Laplace u + u^3 = g on the strip, with the g that makes u linear. */
    struct Cubic : dtm::PointwisePhysics<2, 1>
    {
      static constexpr bool         is_symmetric  = true;
      static constexpr bool         uses_hessians = true;
      static constexpr unsigned int n_outputs     = 3;

      /** 1, by way of each function that a physics may call. */
      template <typename Number>
      static Number
      one(const Number &x)
      {
        using dtm::abs, dtm::cbrt, dtm::cos, dtm::exp, dtm::log, dtm::max,
          dtm::min, dtm::pow, dtm::select, dtm::sin, dtm::sqrt, dtm::tanh;
        const Number y    = 2. + tanh(x);
        const Number same = select(y > 0., cbrt(pow(y, 3.)), Number(0.));
        return (sin(x) * sin(x) + cos(x) * cos(x)) * exp(log(same)) /
               sqrt(min(max(abs(y * y), 0.5), 10.));
      }

      template <typename Point, typename State, typename Terms>
      void
      residual(const Point &point, const State &u, Terms &terms) const
      {
        const typename Point::Real exact =
          point.position[0] * (point.mu[1] / point.mu[0]);
        const typename State::Number &v = u.value(0);
        terms.source(0) = one(v) * v * v * v - exact * exact * exact;
        for (unsigned int d = 0; d < dim; ++d)
          terms.flux(0, d) = u.gradient(0, d);
      }

      template <typename Point, typename State>
      double
      pseudo_time_rate(const Point       &point,
                       const State       &u,
                       const unsigned int component) const
      {
        return 2 * PointwisePhysics::pseudo_time_rate(point, u, component);
      }

      Names
      output_names() const
      {
        return {"integral", "moment", "shape"};
      }

      template <typename Point, typename State, typename Integrands>
      void
      outputs(const Point &point, const State &u, Integrands &integrands) const
      {
        const typename Point::Tensor metric = point.metric();
        integrands[0]                       = u.value(0) + u.hessian(0, 0, 1);
        integrands[1] = point.wall_distance * point.material_id;
        integrands[2] = metric[1][1] * point.cell_size * point.cell_size +
                        point.inverse_jacobian[1][1] +
                        (point.is_simplex ? 1. : 0.);
      }
    };

    inline void
    use_pointwise_physics()
    {
      const dtm::Problem<2> problem = strip(dtm::make_kernel(Cubic()));
      const Square          few(*problem.element, 2), square(*problem.element);
      dtm::FullModel<2>     coarse(problem, few.dofs);
      dtm::FullModel<2>::AdditionalData data;
      data.coarse_model = [&]() -> dtm::FullModel<2> & { return coarse; };
      AffineConstraints<double> constraints;
      constraints.close();
      dtm::FullModel<2> full(problem, square.dofs, constraints, data);

      const Parameter      mu{2, 1.5}, next{1.9, 1.5};
      const Vector<double> u = full.solve(mu);
      check("pointwise physics solves a nonlinear equation",
            near(u, square.exact(full.mapping(mu), mu, 0)));
      check("a coarse model starts it",
            coarse.n_solves() > 0 && !coarse.statistics().residuals.empty());
      const std::vector<double> outputs = full.outputs(mu, u);
      check("a point knows its cell",
            near(outputs[0], 1.5, 1e-6) && near(outputs[1], 3) &&
              near(outputs[2], 12));
      full.start_from(mu, u);
      const Vector<double> continued = full.solve(next);
      check("a solve continues from a given one",
            near(continued, square.exact(full.mapping(next), next, 0)));
    }

    /** The ready physics, with doubles at one point. */
    inline void
    use_ready_physics()
    {
      const std::array<double, 2>             position{{1, 2}};
      const dtm::PointData<2, double>::Tensor inverse{{{{2, 0}}, {{0, 2}}}};
      const double                    distance = 3, size = 0.5, material = 7;
      const Parameter                 mu{4};
      const dtm::PointData<2, double> point{
        position, inverse, distance, size, material, false, mu};
      check("PointData keeps its order",
            point.wall_distance == 3 && point.cell_size == 0.5 &&
              point.material_id == 7 && near(point.metric()[0][0], 4));

      // The value, the gradient, and the Hessian's xx, xy and yy.
      const dtm::PointState<2, 1, true, double> u{{{{{1, 2, 3, 4, 5, 6}}}}};
      std::array<double, 1>                     integrands{};
      Plain().outputs(point, u, integrands);
      check("a physics has no outputs by default",
            Plain().output_names().empty() && integrands[0] == 0 &&
              u.slots[0][4] == u.hessian(0, 1, 0));

      using Laplace = dtm::Diffusion<2, dtm::Constant, dtm::Constant>;
      static_assert(Laplace::is_linear && Laplace::is_symmetric &&
                    Laplace::couples_gradients_only &&
                    !Laplace::uses_position && Laplace::n_outputs == 1);
      const Laplace laplace = dtm::diffusion<2>(), given{{}, {2}, {3}};
      check("diffusion is Laplace's equation by default",
            laplace.conductivity.value == 1 && laplace.source(point) == 0 &&
              given.conductivity.value == 2 && given.source.value == 3);
      const auto heat = dtm::diffusion<2>(
        [](const auto &at) { return at.mu[0]; }, dtm::Constant{5});
      dtm::PointTerms<2, 1, double> terms;
      heat.residual(point, u, terms);
      heat.outputs(point, u, integrands);
      check("diffusion has its terms and its energy",
            terms.source(0) == -5 && terms.flux(0, 1) == 12 &&
              terms.slots[0][1] == 8 && integrands[0] == 52 &&
              heat.output_names() == Names{"energy"});

      auto wind  = [](const auto &) { return std::array<double, 2>{{1, 0}}; };
      using Supg = dtm::AdvectionDiffusion<2, decltype(wind), dtm::Constant>;
      static_assert(Supg::is_linear && Supg::uses_hessians &&
                    Supg::n_outputs == 1);
      static_assert(
        std::is_convertible_v<decltype(dtm::make_kernel(std::declval<Supg>())),
                              std::shared_ptr<const dtm::CellKernel<2>>>);
      const Supg supg =
                   dtm::advection_diffusion<2>(wind, dtm::Constant{1}, 0.5),
                 thick =
                   dtm::advection_diffusion<2>(wind, dtm::Constant{1}, 0.5, 3),
                 listed{{}, wind, {1}, 2, 3};
      supg.residual(point, u, terms);
      supg.outputs(point, u, integrands);
      check("advection_diffusion has its terms and its integral",
            near(terms.source(0), 1) && near(terms.flux(0, 0), 2 - 9 * 0.25) &&
              near(terms.flux(0, 1), 3) && integrands[0] == 1 &&
              supg.output_names() == Names{"integral"});
      check("AdvectionDiffusion keeps its order",
            supg.diffusivity == 1 && thick.diffusivity == 3 &&
              listed.wind(point)[0] == 1 && listed.source.value == 1 &&
              listed.alpha == 2 && listed.diffusivity == 3);

      using Turbulent = dtm::NavierStokes<2, true>;
      static_assert(Turbulent::n_components == 4 && Turbulent::pressure == 2 &&
                    Turbulent::nu_tilde == 3 && Turbulent::uses_hessians &&
                    !Turbulent::uses_position);
      const dtm::NavierStokes<2, false, dtm::NoForcing> flow{
        {}, 9, 1, true, dtm::NoForcing(), [](const Parameter &at) {
          return at[0];
        }};
      check("NavierStokes keeps its order",
            flow.viscosity == 9 && flow.degree == 1 &&
              flow.undamped_eddy_viscosity && flow.forcing(point, 0) == 0 &&
              flow.varying_viscosity(mu) == 4);

      // A shear flow, u = (y, 0), with the pressure 5.
      dtm::PointState<2, 3, true, double> shear{};
      shear.slots[0][0] = 2;
      shear.slots[0][2] = 1;
      shear.slots[2][0] = 5;
      dtm::PointTerms<2, 3, double> stress;
      flow.residual(point, shear, stress);
      check("NavierStokes has the stress of a shear flow",
            near(stress.flux(0, 1), 4) && near(stress.flux(0, 0), -5) &&
              near(stress.source(2), 0) &&
              flow.pseudo_time_rate(point, shear, 0) > 0 &&
              flow.pseudo_time_rate(point, shear, 2) == 0);
    }

    /** The velocity and the pressure at (0.3, 0.6). */
    template <typename Constrain>
    Point<3>
    solve_flow(const dtm::FlowDescription &flow, const Constrain &constrain)
    {
      const dtm::Problem<2>     problem = dtm::make_flow_problem(flow);
      const Square              square(*problem.element);
      AffineConstraints<double> constraints;
      constrain(square.dofs, constraints);
      constraints.close();
      dtm::FullModel<2>         full(problem, square.dofs, constraints);
      const std::vector<double> found =
        full.probe({}, full.solve({}), {0.3, 0.6});
      return {found.at(0), found.at(1), found.at(2)};
    }

    inline void
    use_flows()
    {
      const dtm::FlowDescription::Velocity shear =
        [](const Point<2> &x, const Parameter &) { return Point<2>(x[1], 0); };
      const dtm::FlowDescription turbulent{
        ReferenceCells::Triangle,
        1,
        0.5,
        true,
        false,
        4,
        {2},
        {{0, shear}},
        Point<2>(6, 0),
        [](const Parameter &) { return 7.; }};
      check("FlowDescription keeps its order",
            turbulent.cell_type == ReferenceCells::Triangle &&
              turbulent.degree == 1 && turbulent.viscosity == 0.5 &&
              turbulent.is_turbulent && !turbulent.undamped_eddy_viscosity &&
              turbulent.inflow_viscosity_ratio == 4 &&
              turbulent.walls.count(2) == 1 &&
              turbulent.velocities.count(0) == 1 &&
              turbulent.initial_velocity[0] == 6 &&
              turbulent.varying_viscosity({}) == 7);
      check("a turbulent flow has four components",
            dtm::make_flow_problem(turbulent).element->n_components() == 4);

      dtm::FlowDescription flow;
      flow.degree     = 1;
      flow.walls      = {2};
      flow.velocities = {{0, shear}, {1, shear}, {3, shear}};
      const Point<3> closed =
        solve_flow(flow, [](const auto &dofs, auto &constraints) {
          dtm::add_pressure_reference(dofs, Point<2>(0, 0), constraints);
        });
      check("Couette's flow is exact, with a pressure reference",
            closed.distance({0.6, 0, 0}) < 1e-6);

      flow.walls.clear();
      flow.velocities = {{0, [](const Point<2> &, const Parameter &) {
                            return Point<2>(1, 0);
                          }}};
      const Point<3> open =
        solve_flow(flow, [](const auto &dofs, auto &constraints) {
          dtm::add_symmetry_constraints(dofs, {2, 3}, constraints);
        });
      check("flow between lines of symmetry is uniform",
            open.distance({1, 0, 0}) < 1e-6);
    }
  } // namespace released
} // namespace
