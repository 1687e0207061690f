// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/physics/flow_problem.h>
#include <dtm/physics/navier_stokes.h>

namespace dtm::internal
{
  template <bool is_unsteady, int dim>
  std::shared_ptr<const CellKernel<dim>>
  make_flow_kernel(const IncompressibleFlow<dim> &flow)
  {
    if (flow.is_turbulent)
      return make_kernel(NavierStokes<dim, true, NoForcing, is_unsteady>{
        {},
        flow.viscosity,
        flow.degree,
        flow.undamped_eddy_viscosity,
        {},
        flow.varying_viscosity});
    return make_kernel(NavierStokes<dim, false, NoForcing, is_unsteady>{
      {}, flow.viscosity, flow.degree, false, {}, flow.varying_viscosity});
  }

  // Each kind takes a minute to compile, so they do that side by side.
  extern template std::shared_ptr<const CellKernel<2>>
  make_flow_kernel<true>(const IncompressibleFlow<2> &);
  extern template std::shared_ptr<const CellKernel<3>>
  make_flow_kernel<false>(const IncompressibleFlow<3> &);
  extern template std::shared_ptr<const CellKernel<3>>
  make_flow_kernel<true>(const IncompressibleFlow<3> &);
} // namespace dtm::internal
