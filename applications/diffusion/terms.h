// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/labelled_entries.h>
#include <dtm/physics/diffusion.h>

// The terms of the weak form, from a user's expressions.

namespace steady_diffusion
{
  using Formulas = std::map<unsigned int, dtm::Expression>;

  /** An expression for each material, as pointwise physics takes it. */
  template <int dim>
  struct Coefficient
  {
    [[gnu::noinline]] double
    at(const std::array<double, dim> &x,
       const double                   material,
       const dtm::Parameter          &mu) const
    {
      const auto formula = by_material.find(unsigned(material));
      if (formula == by_material.end())
        return 0;
      const double value = *dtm::internal::finite_values(
        formula->second, 1, x.data(), dim, mu, path);
      dtm::internal::require(value > 0 || !is_positive,
                             path,
                             " is ",
                             value,
                             " in material ",
                             material,
                             ". It must be positive.");
      return value;
    }

    template <typename Real>
    Real
    operator()(const dtm::PointData<dim, Real> &point) const
    {
      if constexpr (std::is_same_v<Real, double>)
        return at(point.position, point.material_id, point.mu);
      else
        {
          Real values;
          for (unsigned int l = 0; l < Real::lanes; ++l)
            {
              std::array<double, dim> x{};
              for (unsigned int d = 0; d < dim; ++d)
                x[d] = lane(point.position[d], l);
              const double material = lane(point.material_id, l);
              lane(values, l)       = is_uniform && l > 0 &&
                                    material == lane(point.material_id, l - 1) ?
                                        lane(values, l - 1) :
                                        at(x, material, point.mu);
            }
          return values;
        }
    }

    Formulas    by_material;
    const char *path;
    bool        is_positive;

    bool is_uniform = std::none_of(by_material.begin(),
                                   by_material.end(),
                                   [](const auto &entry) {
                                     return entry.second.uses(0) ||
                                            entry.second.uses(1) ||
                                            entry.second.uses(dim - 1);
                                   });
  };

  /** With the outputs that a design needs: the volume, and the integral of u.
   */
  template <int dim>
  struct Physics : dtm::Diffusion<dim, Coefficient<dim>, Coefficient<dim>>
  {
    static constexpr unsigned int n_outputs = 3;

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
  };

  /** Adds k du/dn = g, or k du/dn = h (u_outside - u), to a diffusion kernel.
   */
  template <int dim>
  class WithFluxes : public dtm::CellKernel<dim>
  {
  public:
    WithFluxes(std::shared_ptr<const dtm::CellKernel<dim>> inside,
               Formulas                                    fluxes,
               Formulas                                    convection)
      : inside(std::move(inside))
      , fluxes(std::move(fluxes))
      , convection(std::move(convection))
    {
    }

    void
    residual(const dtm::CellView<dim>     &cell,
             const dealii::Vector<double> &u,
             dealii::Vector<double>       &residual,
             dealii::FullMatrix<double>   *jacobian) const override
    {
      inside->residual(cell, u, residual, jacobian);
      for (unsigned int f = 0; f < cell.n_faces(); ++f)
        {
          const auto id = cell.boundary_id(f);
          if (fluxes.count(id) + convection.count(id) == 0)
            continue;
          const auto &face = cell.face_values(f);
          for (const unsigned int q : face.quadrature_point_indices())
            {
              const auto [inflow, transfer] =
                condition(id, face.quadrature_point(q), cell.parameter());
              double value = 0;
              for (const unsigned int j : face.dof_indices())
                value += u[j] * face.shape_value(j, q);
              for (const unsigned int i : face.dof_indices())
                {
                  const double test = face.shape_value(i, q) * face.JxW(q);
                  residual[i] += (transfer * value - inflow) * test;
                  for (unsigned int j = 0; jacobian != nullptr && j < u.size();
                       ++j)
                    (*jacobian)(i, j) +=
                      transfer * face.shape_value(j, q) * test;
                }
            }
        }
    }

    bool
    is_thread_safe() const override
    {
      return true;
    }

    dealii::UpdateFlags
    update_flags() const override
    {
      return inside->update_flags();
    }

    dealii::UpdateFlags
    face_update_flags() const override
    {
      return dealii::update_values | dealii::update_quadrature_points |
             dealii::update_JxW_values;
    }

    bool
    is_linear() const override
    {
      return true;
    }

    bool
    is_symmetric() const override
    {
      return true;
    }

    std::vector<std::string>
    output_names() const override
    {
      return inside->output_names();
    }

    void
    outputs(const dtm::CellView<dim>     &cell,
            const dealii::Vector<double> &u,
            std::vector<double>          &shares) const override
    {
      inside->outputs(cell, u, shares);
    }

  private:
    /** The a and b of k du/dn = a - b u. */
    std::pair<double, double>
    condition(const unsigned int        id,
              const dealii::Point<dim> &x,
              const dtm::Parameter     &mu) const
    {
      using dtm::internal::finite_values;
      if (fluxes.count(id) > 0)
        return {
          *finite_values(fluxes.at(id), 1, &x[0], dim, mu, "Boundaries/Flux"),
          0};
      const double *const values = finite_values(
        convection.at(id), 2, &x[0], dim, mu, "Boundaries/Convection");
      dtm::internal::require(values[0] >= 0,
                             "Boundaries/Convection has the coefficient ",
                             values[0],
                             ". It must not be negative.");
      return {values[0] * values[1], values[0]};
    }

    std::shared_ptr<const dtm::CellKernel<dim>> inside;
    Formulas                                    fluxes;
    Formulas                                    convection;
  };
} // namespace steady_diffusion
