// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>
#include <dtm/detail/compiled_physics.h>
#include <dtm/detail/pointwise_kernel.h>

namespace dtm
{
  /**
   * The cell kernel of a PointwisePhysics, which it keeps. Full and reduced
   * models then assemble several cells at once, in the lanes of a register.
   * @code
   * problem.kernel = dtm::make_kernel(dtm::diffusion<2>());
   * @endcode
   * @throws InputError unless `output_names()` gives `n_outputs` names.
   */
  template <typename Physics>
  std::shared_ptr<const CellKernel<Physics::dim>>
  make_kernel(Physics physics)
  {
    return std::make_shared<internal::PointwiseKernel<Physics::dim>>(
      std::make_unique<internal::CompiledPhysics<Physics>>(std::move(physics)));
  }
} // namespace dtm
