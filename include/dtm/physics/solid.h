// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/problem.h>
#include <dtm/physics/diffusion.h>

#include <deal.II/base/symmetric_tensor.h>

namespace dtm
{
  /** What vanishes across the thickness of a two-dimensional solid. */
  enum class Plane
  {
    strain,
    stress
  };

  /** Kirchhoff's stress, which is Cauchy's times the ratio of volumes. */
  template <int dim, typename Number>
  struct KirchhoffStress
  {
    PointTensor<dim, PointTensor<dim, Number>> in_plane;

    /** In two dimensions, the entry zz. */
    Number across;
    Number volume_ratio;
  };

  /** Small strains: stress = lambda tr(e) I + 2 mu e. */
  struct Hooke
  {
    static constexpr bool is_linear = true;

    /** For the displacement's gradient @p h. */
    template <int dim, typename Number, typename Real>
    static KirchhoffStress<dim, Number>
    stress(const PointTensor<dim, PointTensor<dim, Number>> &h,
           const Real                                       &young,
           const Real                                       &poisson,
           const Plane                                       plane)
    {
      const bool   is_thin = dim == 2 && plane == Plane::stress;
      const Real   shear   = young / (2. * (1. + poisson));
      const Number pressure =
        2. * shear * poisson / (1. - (is_thin ? 1. : 2.) * poisson) * trace(h);
      return {shear * (h + transpose(h)) + identity_times<dim>(pressure),
              is_thin ? Number(0.) : pressure,
              Number(1.)};
    }
  };

  /**
   * Large strains, with the energy kappa / 4 (J^2 - 1 - 2 ln J) + mu / 2
   * (J^(-2/3) tr C - 3). It is NaN where the material inverts.
   */
  struct NeoHooke
  {
    static constexpr bool is_linear = false;

    /** As Hooke::stress(). It works with differences from the identity, so that
     * small strains keep their digits. */
    template <int dim, typename Number, typename Real>
    static KirchhoffStress<dim, Number>
    stress(const PointTensor<dim, PointTensor<dim, Number>> &h,
           const Real                                       &young,
           const Real                                       &poisson,
           const Plane                                       plane)
    {
      const Real shear     = young / (2. * (1. + poisson));
      const Real half_bulk = young / (6. * (1. - 2. * poisson));

      // These are b - I, J - 1 and J^2 - 1.
      const auto stretch = h + transpose(h) + h * transpose(h);
      Number     growth  = trace(h) + determinant(h);
      if constexpr (dim == 3)
        growth += trace(cofactor(h));
      Number square     = growth * (growth + 2.);
      Number log_volume = log(1. + growth);

      // This is b_zz - 1.
      Number thinning(0.);
      if constexpr (dim == 2)
        if (plane == Plane::stress)
          {
            thinning =
              find_thinning(trace(stretch), square, shear, half_bulk, poisson);
            square += thinning * (1. + square);
            log_volume += 0.5 * log(1. + thinning);
          }
      const Number stiffness = shear * exp(-2. / 3 * log_volume);
      const Number pressure =
        half_bulk * square - stiffness * (trace(stretch) + thinning) / 3.;
      return {stiffness * stretch + identity_times<dim>(pressure),
              stiffness * thinning + pressure,
              exp(log_volume)};
    }

  private:
    /** The b_zz - 1 at which the stress zz vanishes, by Newton's method. The
     * first two are in the plane. */
    template <typename Number, typename Real>
    static Number
    find_thinning(const Number &stretch,
                  const Number &square,
                  const Real   &shear,
                  const Real   &half_bulk,
                  const Real   &poisson)
    {
      constexpr unsigned int n_steps = 6;
      const Number           area    = 1. + square;
      Number thinning = exp(poisson / (poisson - 1.) * log(area)) - 1.;
#pragma GCC unroll 1
      for (unsigned int step = 0; step < n_steps; ++step)
        {
          const Number stiffness = shear / 3. / cbrt(area * (1. + thinning));
          const Number deviation = 2. * thinning - stretch;
          thinning -=
            (half_bulk * (square + thinning * area) + stiffness * deviation) /
            (half_bulk * area +
             stiffness * (2. - deviation / (3. + 3. * thinning)));
          thinning = max(thinning, Real(-0.999));
        }
      return thinning;
    }
  };

  /**
   * An elastic solid without loads: -div P = 0 for the displacement, in the
   * unloaded shape. The @p Law is Hooke or NeoHooke. Young's modulus and
   * Poisson's ratio are callables of a PointData, as a Diffusion's conductivity
   * is. Derive from it to add loads and outputs.
   * @code
   * problem.kernel = make_kernel(Solid<3, Hooke>{{}, {210e9}, {0.3}});
   * problem.fields = {{"u", 3}};
   * problem.fields[0].is_displacement = true;
   * @endcode
   */
  template <int dim, typename Law, typename Coefficient = Constant>
  struct Solid : PointwisePhysics<dim, dim>
  {
    static constexpr bool is_linear              = Law::is_linear;
    static constexpr bool is_symmetric           = true;
    static constexpr bool couples_gradients_only = true;
    static constexpr bool uses_position =
      !std::is_same_v<Coefficient, Constant>;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      using Real   = typename Point::Real;
      const auto h = u.vector_gradient(0);
      const auto stress =
        Law::stress(h, Real(young(point)), Real(poisson(point)), plane)
          .in_plane;
      if constexpr (is_linear)
        terms.vector_flux(0) = stress;
      else
        terms.vector_flux(0) =
          stress * transpose(invert(h + identity_times<dim>(1.)));
    }

    /** Cauchy's, for a NodalQuantity. */
    dealii::SymmetricTensor<2, 3>
    stress_at(const NodeState<dim> &node,
              const double          young_there,
              const double          poisson_there) const
    {
      const auto h     = point_tensor<dim>([&](const unsigned int i) {
        return point_tensor<dim>(
          [&](const unsigned int d) { return node.gradients[i][d]; });
      });
      const auto found = Law::stress(h, young_there, poisson_there, plane);
      dealii::SymmetricTensor<2, 3> stress;
      stress[2][2] = found.across;
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = i; j < dim; ++j)
          stress[i][j] = found.in_plane[i][j];
      return stress / found.volume_ratio;
    }

    Coefficient young;
    Coefficient poisson;
    Plane       plane = Plane::strain;
  };

  /** Of a stress: sqrt(3 / 2) times its deviator's norm. */
  inline double
  von_mises(const dealii::SymmetricTensor<2, 3> &stress)
  {
    return std::sqrt(1.5) * deviator(stress).norm();
  }

  /**
   * The term density u . v, as the mass of an Eigenproblem.
   * @code
   * problem.eigenproblem = {make_kernel(Inertia<3, 3>{{}, {7850}}), 5, true};
   * @endcode
   */
  template <int dim, unsigned int n_components, typename Density = Constant>
  struct Inertia : PointwisePhysics<dim, n_components>
  {
    static constexpr bool is_linear     = true;
    static constexpr bool is_symmetric  = true;
    static constexpr bool uses_position = !std::is_same_v<Density, Constant>;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      const auto here = density(point);
      for (unsigned int c = 0; c < n_components; ++c)
        terms.source(c) = here * u.value(c);
    }

    Density density;
  };
} // namespace dtm
