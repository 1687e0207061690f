// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/physics/transient.h>

#include "terms.h"

namespace solids
{
  template <int dim, typename Law>
  std::shared_ptr<const dtm::CellKernel<dim>>
  make_moving_kernel(const Physics<dim, Law> &physics)
  {
    return dtm::make_kernel(dtm::with_mass(physics, physics.density));
  }

  template std::shared_ptr<const dtm::CellKernel<2>>
  make_moving_kernel(const Physics<2, dtm::Hooke> &);
  template std::shared_ptr<const dtm::CellKernel<3>>
  make_moving_kernel(const Physics<3, dtm::Hooke> &);
  template std::shared_ptr<const dtm::CellKernel<2>>
  make_moving_kernel(const Physics<2, dtm::NeoHooke> &);
  template std::shared_ptr<const dtm::CellKernel<3>>
  make_moving_kernel(const Physics<3, dtm::NeoHooke> &);
} // namespace solids
