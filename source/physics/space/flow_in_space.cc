// SPDX-License-Identifier: LGPL-2.1-or-later

#include "physics/flow_kernel.h"

namespace dtm::internal
{
  template std::shared_ptr<const CellKernel<3>>
  make_flow_kernel<false>(const IncompressibleFlow<3> &);
  template std::shared_ptr<const CellKernel<3>>
  make_flow_kernel<true>(const IncompressibleFlow<3> &);
} // namespace dtm::internal
