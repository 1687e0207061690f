// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/material_formulas.h>
#include <dtm/physics/solid.h>

// The terms of the weak form, from a user's expressions.
namespace solids
{
  using Formulas = std::map<unsigned int, dtm::Expression>;

  template <int dim>
  struct Material
  {
    dtm::MaterialFormulas<dim> young;
    dtm::MaterialFormulas<dim> poisson;
    dtm::MaterialFormulas<dim> density;
    dtm::Plane                 plane;
  };

  /** They act on the unloaded shape, and keep their direction. */
  template <int dim>
  struct Loads
  {
    /** Component @p d of the force on a boundary's unit area. */
    template <typename Point>
    typename Point::Real
    on_boundary(const Point &point, const unsigned int d) const
    {
      const auto datum = [&](const Formulas &formulas, const unsigned int i) {
        return point.evaluate([&](const auto &x, unsigned int) {
          return value_of(formulas, point.boundary_id, x.data(), point.mu, i);
        });
      };
      return datum(tractions, d) - datum(pressures, 0) * point.normal[d];
    }

    [[gnu::noinline]] static double
    value_of(const Formulas       &formulas,
             const unsigned int    id,
             const double         *x,
             const dtm::Parameter &mu,
             const unsigned int    i)
    {
      const auto formula = formulas.find(id);
      return formula == formulas.end() ?
               0 :
               formula->second.finite_values(x, dim, mu)[i];
    }

    /** Each component, or none. */
    std::vector<dtm::MaterialFormulas<dim>> body_force;
    Formulas                                tractions;
    Formulas                                pressures;
  };

  /** A solid under its loads, with the outputs that are integrals. */
  template <int dim, typename Law>
  struct Physics : dtm::Solid<dim, Law, dtm::MaterialFormulas<dim>>
  {
    static constexpr unsigned int n_outputs = 2;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      Physics::Solid::residual(point, u, terms);
      for (unsigned int d = 0; d < loads.body_force.size(); ++d)
        terms.source(d) = -loads.body_force[d](point);
    }

    bool
    acts_on_boundary(const unsigned int id) const
    {
      return loads.tractions.count(id) + loads.pressures.count(id) > 0;
    }

    template <typename Point, typename State, typename Terms>
    void
    boundary_residual(const Point &point,
                      const State & /*u*/,
                      Terms &terms) const
    {
      for (unsigned int d = 0; d < dim; ++d)
        terms.source(d) = -loads.on_boundary(point, d);
    }

    std::vector<std::string>
    output_names() const
    {
      return {"compliance", "mass"};
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point &point, const State &u, Integrands &integrands) const
    {
      for (unsigned int d = 0; d < loads.body_force.size(); ++d)
        integrands[0] += loads.body_force[d](point) * u.value(d);
      integrands[1] = density(point);
    }

    template <typename Point, typename State, typename Integrands>
    void
    boundary_outputs(const Point &point,
                     const State &u,
                     Integrands  &integrands) const
    {
      for (unsigned int d = 0; d < dim; ++d)
        integrands[0] += loads.on_boundary(point, d) * u.value(d);
    }

    dtm::MaterialFormulas<dim> density;
    Loads<dim>                 loads;
  };

  /** The stiffness of small vibrations about the unloaded shape. */
  template <int dim>
  struct Stiffness : dtm::Solid<dim, dtm::Hooke, dtm::MaterialFormulas<dim>>
  {
    static constexpr unsigned int n_outputs = 1;

    std::vector<std::string>
    output_names() const
    {
      return {"mass"};
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point &point,
            const State & /*u*/,
            Integrands &integrands) const
    {
      integrands[0] = density(point);
    }

    dtm::MaterialFormulas<dim> density;
  };

  /** Where the peak stress is sought. Empty for everywhere. */
  template <int dim>
  using Region = decltype(dtm::NodalQuantity<dim>::region);

  /** The kernel with inertia. It compiles apart from the rest, since each takes
   * a minute. */
  template <int dim, typename Law>
  std::shared_ptr<const dtm::CellKernel<dim>>
  make_moving_kernel(const Physics<dim, Law> &physics);

  /** Gives the @p problem its kernel and its nodal quantities. */
  template <int dim>
  void
  add_loaded_body(const Material<dim> &material,
                  bool                 is_linear,
                  const Loads<dim>    &loads,
                  const Region<dim>   &region,
                  dtm::Problem<dim>   &problem);

  /** Gives it the two kernels of its @p n lowest frequencies. */
  template <int dim>
  void
  add_vibration(const Material<dim> &material,
                unsigned int         n,
                dtm::Problem<dim>   &problem);
} // namespace solids
