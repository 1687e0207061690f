// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/spalart_allmaras.h>
#include <dtm/model/make_kernel.h>

namespace dtm
{
  /** The forcing of an unforced flow. */
  struct NoForcing
  {
    template <typename Point>
    double
    operator()(const Point & /*point*/, unsigned int /*component*/) const
    {
      return 0;
    }
  };

  /**
   * Incompressible flow, laminar or with the Spalart-Allmaras model:
   *
   *     u . grad u + grad p - div((nu + nu_t)(grad u + grad u^T)) = f
   *     div u = 0
   *     u . grad nt - P + D - div(k grad nt) - cb2 / sigma |grad nt|^2 = f_nt
   *
   * The components are u, p and, if turbulent, nt, and may all have the same
   * degree: SUPG, PSPG and LSIC terms with the complete strong residual
   * stabilise them. A boundary without Dirichlet data is free of traction. The
   * forcing is a callable of a PointData and a component. make_flow_problem()
   * sets up a flow.
   *
   * If it is unsteady, the rates of u and nt join their equations, and so the
   * stabilising terms too.
   */
  template <int  dim,
            bool is_turbulent,
            typename Forcing = NoForcing,
            bool is_unsteady = false>
  struct NavierStokes : PointwisePhysics<dim, dim + (is_turbulent ? 2 : 1)>
  {
    static constexpr bool uses_hessians = true;
    static constexpr bool uses_rates    = is_unsteady;
    static constexpr bool uses_position = !std::is_same_v<Forcing, NoForcing>;
    static constexpr unsigned int pressure = dim;
    static constexpr unsigned int nu_tilde = dim + 1;

    double viscosity = 1;

    /** Of the element, which divides the cell's size in the stabilisation. */
    unsigned int degree = 2;

    /** Takes nu_t = nt, as Taddei and Zhang print it, instead of nt f_v1. */
    bool undamped_eddy_viscosity = false;

    Forcing forcing = {};

    /** If given, it replaces `viscosity`. */
    std::function<double(const Parameter &)> varying_viscosity = {};

    /**
     * Keeps the stabilisation's time scale under that of the shear. Without
     * that, slow flow in the cells of a resolved turbulent layer can upset a
     * cold start.
     */
    bool has_thin_layers = false;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      using Number           = typename State::Number;
      const double molecular = viscosity_at(point.mu);
      const Scales<Number, typename Point::Real> scales(
        point, u, degree, molecular);
      const auto   eddy = eddy_viscosity(u, molecular);
      const Number nu   = molecular + eddy.value;

      const auto   velocity   = u.vector(0);
      const auto   gradient   = u.vector_gradient(0);
      const auto   strain     = gradient + transpose(gradient);
      const Number divergence = trace(gradient);
      const Number tau        = scales.time_scale(
        nu, has_thin_layers ? Number(4. * gradient.norm_square()) : Number(0.));
      auto inertia =
        gradient * velocity - point_tensor<dim>([&](const unsigned int i) {
          return forcing(point, i);
        });
      if constexpr (is_unsteady)
        inertia += u.vector_rate(0);

      auto strong = inertia + u.gradient(pressure) -
                    nu * (u.vector_laplacian(0) + u.gradient_of_divergence(0));
      if constexpr (is_turbulent)
        strong -= eddy.slope * (strain * u.gradient(nu_tilde));
      const auto   upwinded = tau * strong;
      const Number lsic     = 0.5 * scales.size * scales.speed * divergence;

      terms.vector_source(0) = inertia;
      terms.vector_flux(0)   = nu * strain + outer_product(upwinded, velocity) +
                             identity_times<dim>(lsic - u.value(pressure));
      terms.source(pressure) = divergence;
      terms.flux(pressure)   = upwinded;
      if constexpr (is_turbulent)
        add_turbulence(
          point, u, molecular, tau, scales.least_squared_rate, terms);
    }

    /** Pressure has no time derivative. The rest moves with the flow. */
    template <typename Point, typename State>
    double
    pseudo_time_rate(const Point       &point,
                     const State       &u,
                     const unsigned int component) const
    {
      const double                 molecular = viscosity_at(point.mu);
      const Scales<double, double> scales(point, u, degree, molecular);
      const double                 size = point.cell_size / degree;
      return component == pressure ?
               0 :
               scales.speed / size +
                 (molecular + eddy_viscosity(u, molecular).value) /
                   (size * size);
    }

  private:
    double
    viscosity_at(const Parameter &mu) const
    {
      return varying_viscosity ? varying_viscosity(mu) : viscosity;
    }

    /**
     * Keeps the roots differentiable in uniform flow and at rest. It multiplies
     * the square of the cell's viscous rate or speed, so it has no units.
     */
    static constexpr double tiny = 1e-16;

    /** The stabilisation's scales. The metric suits stretched cells too. */
    template <typename Number, typename Real>
    struct Scales
    {
      template <typename Point, typename State>
      Scales(const Point &point,
             const State &u,
             const double degree,
             const double molecular)
        : step_rate(point.rate_factor / 4)
      {
        const auto velocity = u.vector(0);
        const auto metric   = degree * degree * point_tensor(point.metric());

        squared_crossing_rate = velocity * (metric * velocity);
        inverse_size_4        = metric.norm_square() * (1. / dim);
        size                  = 1. / sqrt(sqrt(inverse_size_4));
        least_squared_rate    = tiny * molecular * molecular * inverse_size_4;
        speed = sqrt(velocity.norm_square() + least_squared_rate * size * size);
      }

      /** On a regular cell, ((2 |u| / h)^2 + 9 (4 nu / h^2)^2)^(-1/2). */
      Number
      time_scale(const Number &nu, const Number &squared_shear) const
      {
        Number squared_rate = 4. * squared_crossing_rate + squared_shear +
                              nu * nu * (144. * inverse_size_4);
        // A step far shorter than this scale would be unstable, so the scale
        // stays under a few steps. The fourth power leaves it alone in longer
        // ones.
        if constexpr (is_unsteady)
          squared_rate = sqrt(squared_rate * squared_rate +
                              step_rate * step_rate * step_rate * step_rate);
        return 1. / sqrt(squared_rate);
      }

      double step_rate;

      Number speed;
      Number squared_crossing_rate;
      Real   inverse_size_4;
      Real   least_squared_rate;
      Real   size;
    };

    template <typename State>
    internal::spalart_allmaras::Coefficient<typename State::Number>
    eddy_viscosity([[maybe_unused]] const State &u,
                   [[maybe_unused]] const double molecular) const
    {
      using Number = typename State::Number;
      if constexpr (!is_turbulent)
        return {Number(0.), Number(0.)};
      else if (undamped_eddy_viscosity)
        return {max(u.value(nu_tilde), 0.),
                select(u.value(nu_tilde) > 0., Number(1.), Number(0.))};
      else
        return internal::spalart_allmaras::eddy_viscosity(u.value(nu_tilde),
                                                          molecular);
    }

    template <typename Point, typename State, typename Terms>
    void
    add_turbulence(const Point                  &point,
                   const State                  &u,
                   const double                  molecular,
                   const typename State::Number &tau,
                   const typename Point::Real   &least_squared_rate,
                   Terms                        &terms) const
    {
      namespace model = internal::spalart_allmaras;
      using Number    = typename State::Number;
      Number squared_vorticity(least_squared_rate);
      for (unsigned int i = 1; i < dim; ++i)
        for (unsigned int j = 0; j < i; ++j)
          {
            const Number rotation = u.gradient(i, j) - u.gradient(j, i);
            squared_vorticity += rotation * rotation;
          }

      const Number &nt               = u.value(nu_tilde);
      const auto    velocity         = u.vector(0);
      const auto    gradient         = u.gradient(nu_tilde);
      const Number  squared_gradient = gradient.norm_square();
      const auto    k                = model::diffusivity(nt, molecular);
      // The floor is far below any cell, and only guards the division.
      const auto distance = max(point.wall_distance, 1e-10 * point.cell_size);
      terms.source(nu_tilde) =
        velocity * gradient -
        model::net_production(
          nt, sqrt(squared_vorticity), distance, molecular) -
        model::cb2 / model::sigma * squared_gradient - forcing(point, nu_tilde);
      if constexpr (is_unsteady)
        terms.source(nu_tilde) += u.rate(nu_tilde);

      const Number strong = terms.source(nu_tilde) -
                            k.value * u.laplacian(nu_tilde) -
                            k.slope * squared_gradient;
      terms.flux(nu_tilde) = k.value * gradient + tau * strong * velocity;
    }
  };
} // namespace dtm
