// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/material_formulas.h>
#include <dtm/physics/diffusion.h>

#include <map>

// The terms of the weak form, from a user's expressions.

namespace conduction
{
  using Formulas = std::map<unsigned int, dtm::Expression>;

  template <int dim>
  using Coefficient = dtm::MaterialFormulas<dim>;

  /**
   * Diffusion with k du/dn = g or k du/dn = h (a - u) on some boundaries, and
   * the outputs that a design needs.
   */
  template <int dim>
  struct Physics : dtm::Diffusion<dim, Coefficient<dim>, Coefficient<dim>>
  {
    static constexpr unsigned int n_outputs = 3;

    bool
    acts_on_boundary(const unsigned int id) const
    {
      return fluxes.count(id) + convection.count(id) > 0;
    }

    template <typename Point, typename State, typename Terms>
    void
    boundary_residual(const Point &point, const State &u, Terms &terms) const
    {
      const auto datum = [&](const unsigned int i) {
        return point.evaluate([&](const auto &x, unsigned int) {
          return boundary_data(point.boundary_id, x, point.mu)[i];
        });
      };
      if (fluxes.count(point.boundary_id) > 0)
        terms.source(0) = -datum(0);
      else
        terms.source(0) = datum(0) * (u.value(0) - datum(1));
    }

    std::vector<std::string>
    output_names() const
    {
      return {"energy", "volume", "integral"};
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point &point, const State &u, Integrands &integrands) const
    {
      Physics::Diffusion::outputs(point, u, integrands);
      integrands[1] = 1.;
      integrands[2] = u.value(0);
    }

    /** g, or h and a. */
    [[gnu::noinline]] const double *
    boundary_data(const unsigned int             id,
                  const std::array<double, dim> &x,
                  const dtm::Parameter          &mu) const
    {
      if (const auto flux = fluxes.find(id); flux != fluxes.end())
        return flux->second.finite_values(x.data(), dim, mu);
      const double *const values =
        convection.at(id).finite_values(x.data(), dim, mu);
      dtm::InputError::unless(values[0] >= 0,
                              "Boundaries/Convection has the coefficient ",
                              values[0],
                              ". It must not be negative.");
      return values;
    }

    Formulas fluxes;
    Formulas convection;
  };
} // namespace conduction
