// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/base/point.h>

#include <limits>

namespace dtm::internal
{
  /**
   * The distance within which a few operations on coordinates near @p x are
   * uncertain. At site coordinates it is a nanometre and more.
   */
  template <int dim>
  double
  round_off_at(const dealii::Point<dim> &x)
  {
    return 8 * std::numeric_limits<double>::epsilon() * x.norm();
  }
} // namespace dtm::internal
