// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include "algebra/dense.h"

namespace dtm::internal
{
  /** A parameter, and perhaps its displacement in a model's few terms. */
  struct Shape
  {
    Shape(const Parameter &mu, const Column *terms = nullptr)
      : mu(mu)
      , terms(terms)
    {
    }

    const Parameter &mu;

    /** A 1, then the terms' coefficients. If it is null, the map moves the
     * nodes. */
    const Column *terms;
  };
} // namespace dtm::internal
