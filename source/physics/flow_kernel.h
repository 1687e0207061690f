// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/physics/flow_problem.h>
#include <dtm/physics/navier_stokes.h>

namespace dtm::internal
{
  template <bool is_unsteady>
  std::shared_ptr<const CellKernel<2>>
  make_flow_kernel(const FlowDescription &flow)
  {
    if (flow.is_turbulent)
      return make_kernel(NavierStokes<2, true, NoForcing, is_unsteady>{
        {},
        flow.viscosity,
        flow.degree,
        flow.undamped_eddy_viscosity,
        {},
        flow.varying_viscosity});
    return make_kernel(NavierStokes<2, false, NoForcing, is_unsteady>{
      {}, flow.viscosity, flow.degree, false, {}, flow.varying_viscosity});
  }

  // Each kind takes a minute to compile, so the two do that side by side.
  extern template std::shared_ptr<const CellKernel<2>>
  make_flow_kernel<true>(const FlowDescription &);
} // namespace dtm::internal
