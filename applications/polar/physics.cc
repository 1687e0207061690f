// SPDX-License-Identifier: LGPL-2.1-or-later

#include "physics.h"

#include <dtm/physics/navier_stokes.h>

#include "boundary_ids.h"

namespace polar
{
  namespace
  {
    template <bool is_turbulent>
    struct ProfileFlow : dtm::NavierStokes<2, is_turbulent>
    {
      static constexpr unsigned int n_outputs     = 2;
      static constexpr bool         uses_position = is_turbulent;

      ProfileFlow(const double viscosity, const dealii::Point<2> &pivot)
        : pivot(pivot)
      {
        this->viscosity       = viscosity;
        this->has_thin_layers = is_turbulent;
      }

      /**
       * The cells cannot follow the wake's edges, whose ripples would stall
       * Newton's method and take up most modes. So further diffusion blurs
       * them: of nu-tilde behind the trailing edge, and of the velocity too
       * from half a chord off the wall. Each changes the forces by under 1%.
       */
      template <typename Point, typename State, typename Terms>
      void
      residual(const Point &point, const State &u, Terms &terms) const
      {
        dtm::NavierStokes<2, is_turbulent>::residual(point, u, terms);
        if constexpr (is_turbulent)
          {
            using dtm::max;
            const auto beyond = max(point.wall_distance - 0.5, 0.);
            const auto blur   = 2e-3 * beyond * beyond / (beyond + 2.);
            terms.vector_flux(0) += blur * u.vector_gradient(0);
            const auto behind = max(point.position[0] - 1.02, 0.);
            terms.flux(this->nu_tilde) +=
              (blur + 1e-2 * behind * behind / (behind + 0.1)) *
              u.gradient(this->nu_tilde);
          }
      }

      std::vector<std::string>
      output_names() const
      {
        return {"moment", "area"};
      }

      bool
      acts_on_boundary(const unsigned int id) const
      {
        return id == surface || id == base;
      }

      /** The normal points into the profile. */
      template <typename Point, typename State, typename Integrands>
      void
      boundary_outputs(const Point &point,
                       const State &u,
                       Integrands  &integrands) const
      {
        const auto &normal   = point.normal;
        const auto  gradient = u.vector_gradient(0);
        const auto  force =
          u.value(this->pressure) * normal -
          this->viscosity * ((gradient + transpose(gradient)) * normal);
        const auto x  = point.position[0] - pivot[0];
        const auto y  = point.position[1] - pivot[1];
        integrands[0] = 2. * (y * force[0] - x * force[1]);
        integrands[1] = -0.5 * (x * normal[0] + y * normal[1]);
      }

      dealii::Point<2> pivot;
    };
  } // namespace

  std::shared_ptr<const dtm::CellKernel<2>>
  make_profile_kernel(const double            viscosity,
                      const bool              is_turbulent,
                      const dealii::Point<2> &pivot)
  {
    if (is_turbulent)
      return dtm::make_kernel(ProfileFlow<true>(viscosity, pivot));
    return dtm::make_kernel(ProfileFlow<false>(viscosity, pivot));
  }
} // namespace polar
