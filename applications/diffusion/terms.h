// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/expression.h>
#include <dtm/physics/diffusion.h>

#include <map>

// The terms of the weak form, from a user's expressions.

namespace steady_diffusion
{
  using Formulas = std::map<unsigned int, dtm::Expression>;

  /** An expression for each material, as pointwise physics takes it. It is 0 in
   * any other. */
  template <int dim>
  class Coefficient
  {
  public:
    Coefficient(Formulas                 formulas,
                const dtm::ParameterBox &box,
                const char              *path,
                const bool               is_positive)
      : path(path)
      , by_material(std::move(formulas))
      , is_positive(is_positive)
    {
      // Beyond a few, to try each material is slower than to look one up.
      constexpr std::size_t most_constants = 8;
      for (const auto &[material, formula] : by_material)
        {
          const double value = formula({});
          for (unsigned int i = 0; i < dim + box.size(); ++i)
            is_constant = is_constant && !formula.uses(i);
          is_constant = is_constant && is_usable(value) &&
                        by_material.size() <= most_constants;
          constants.emplace_back(material, value);
        }
    }

    template <typename Point>
    typename Point::Real
    operator()(const Point &point) const
    {
      if (!is_constant)
        return point.evaluate_together(
          [&](const double      *x,
              const double      *materials,
              const unsigned int n,
              double *values) { evaluate(x, materials, n, point.mu, values); });
      using dtm::select;
      typename Point::Real value = 0.;
      for (const auto &[material, constant] : constants)
        value = select(point.material_id == material, constant, value);
      return value;
    }

    const char *path;

  private:
    bool
    is_usable(const double value) const
    {
      return std::isfinite(value) && (value > 0 || !is_positive);
    }

    [[gnu::noinline]] void
    evaluate(const double         *x,
             const double         *materials,
             const unsigned int    n,
             const dtm::Parameter &mu,
             double               *values) const
    {
      std::array<double, 8> found{};
      auto                  formula = by_material.end();
      for (unsigned int i = 0; i < n; ++i)
        {
          if (i == 0 || materials[i] != materials[i - 1])
            {
              formula = by_material.find(unsigned(materials[i]));
              if (formula != by_material.end())
                formula->second.values_at(x, dim, n, mu, found.data());
            }
          values[i] = formula != by_material.end() ? found[i] : 0;
          if (formula != by_material.end() && !is_usable(values[i]))
            refuse(*formula, x + i, n, mu, values[i]);
        }
    }

    /** The point's coordinates lie @p stride apart. */
    [[gnu::cold]] void
    refuse(const Formulas::value_type &formula,
           const double               *x,
           const std::size_t           stride,
           const dtm::Parameter       &mu,
           const double                value) const
    {
      std::array<double, dim> point{};
      for (unsigned int d = 0; d < dim; ++d)
        point[d] = x[d * stride];
      formula.second.finite_values(point.data(), dim, mu);
      dtm::InputError::unless(false,
                              path,
                              " is ",
                              value,
                              " in material ",
                              formula.first,
                              ". It must be ",
                              is_positive ? "positive." : "finite.");
    }

    Formulas by_material;
    bool     is_positive;

    /** Each material's value, if all are constant. */
    bool                                   is_constant = true;
    std::vector<std::pair<double, double>> constants;
  };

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
} // namespace steady_diffusion
