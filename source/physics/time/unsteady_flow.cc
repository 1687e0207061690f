// SPDX-License-Identifier: LGPL-2.1-or-later

#include "physics/flow_kernel.h"

namespace dtm::internal
{
  template std::shared_ptr<const CellKernel<2>>
  make_flow_kernel<true>(const IncompressibleFlow<2> &);
} // namespace dtm::internal
