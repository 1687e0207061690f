// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

namespace dtm::internal
{
  constexpr int most_fields = 64;

  /** A number for each of a problem's fields. It allocates nothing. */
  using FieldValues =
    Eigen::Array<double, Eigen::Dynamic, 1, 0, most_fields, 1>;

  /** The norms of a vector's fields, without their means and with them. */
  struct FieldNorms
  {
    /** Round-off in a field that is constant stays far below this share. */
    static constexpr double least_share_of_norm = 1e-7;

    /** A field that vanishes keeps the errors that the others cause in it. */
    static constexpr double least_share_of_others = 1e-3;

    /**
     * What each field's error is relative to: how much it varies over the
     * domain, or if it hardly does, the largest of three floors.
     */
    FieldValues
    sizes(const std::vector<double> &least) const
    {
      return variations.max(least_share_of_norm * wholes)
        .max(least_share_of_others * variations.maxCoeff())
        .max(Eigen::Map<const Eigen::ArrayXd>(least.data(), wholes.size()));
    }

    FieldValues variations;
    FieldValues wholes;
  };
} // namespace dtm::internal
