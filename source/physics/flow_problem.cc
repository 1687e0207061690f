// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/geometry/lagrange_element.h>
#include <dtm/physics/flow_problem.h>

#include "base/text/text.h"

#include <deal.II/fe/fe_system.h>

#include "physics/flow_kernel.h"

namespace dtm
{
  template <int dim>
  Problem<dim>
  make_flow_problem(const IncompressibleFlow<dim> &flow)
  {
    using internal::require;
    require(flow.viscosity > 0 && std::isfinite(flow.viscosity),
            "The viscosity is ",
            flow.viscosity,
            ". It must be positive.");
    require(!flow.is_turbulent || !flow.walls.empty(),
            "The turbulence model needs the distance to a wall. Declare a "
            "wall, or make the flow laminar.");
    require(flow.degree > 0, "The degree must be at least 1.");

    Problem<dim>       problem;
    const unsigned int n_components = dim + (flow.is_turbulent ? 2 : 1);
    problem.element                 = std::make_shared<dealii::FESystem<dim>>(
      *lagrange_element<dim>(flow.cell_type, flow.degree), n_components);
    problem.fields                = {{"u", dim}, {"p", 1, Field::Norm::l2}};
    problem.settings["viscosity"] = internal::exact_text(flow.viscosity);
    problem.kernel = flow.is_unsteady ? internal::make_flow_kernel<true>(flow) :
                                        internal::make_flow_kernel<false>(flow);
    if (flow.is_turbulent)
      {
        problem.fields.push_back(
          {"nu_tilde",
           1,
           Field::Norm::h1,
           // It grows from its inflow value to about this.
           100 * flow.viscosity});
        problem.walls = flow.walls;
        problem.settings["eddy viscosity"] =
          flow.undamped_eddy_viscosity ? "undamped" : "standard";
        problem.settings["inflow viscosity ratio"] =
          internal::exact_text(flow.inflow_viscosity_ratio);
      }

    const double nu_tilde = flow.inflow_viscosity_ratio * flow.viscosity;
    dealii::ComponentMask all_but_pressure(n_components, true);
    all_but_pressure.set(dim, false);
    for (const auto wall : flow.walls)
      problem.dirichlet.push_back({wall, {}, all_but_pressure});
    for (const auto &entry : flow.velocities)
      problem.dirichlet.push_back(
        {entry.first,
         [velocity = entry.second,
          nu_tilde,
          ratio   = flow.inflow_viscosity_ratio,
          varying = flow.varying_viscosity](
           const auto &x, const auto &mu, const unsigned int c) {
           if (c < dim)
             return velocity(x, mu)[c];
           return varying ? ratio * varying(mu) : nu_tilde;
         },
         all_but_pressure});
    problem.initial_guess = [velocity = flow.initial_velocity,
                             nu_tilde](const auto &, const unsigned int c) {
      return c < dim ? velocity[c] : (c == dim ? 0 : nu_tilde);
    };
    return problem;
  }

  template Problem<2>
  make_flow_problem(const IncompressibleFlow<2> &);
  template Problem<3>
  make_flow_problem(const IncompressibleFlow<3> &);
} // namespace dtm
