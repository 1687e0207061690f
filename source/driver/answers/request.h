// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/online/query.h>

#include <deal.II/base/point.h>

#include <optional>

namespace dtm::internal
{
  /** What is to be found out about each query. */
  struct Request
  {
    /** Full solves heed only `with_gradients`. */
    QueryOptions options;

    /** The coordinates of each. */
    std::vector<std::vector<double>> probes = {};

    bool writes_fields = false;

    /** The time step or the mode whose field the caller will look at. */
    std::optional<unsigned int> frame = {};

    bool
    needs_mesh() const
    {
      return !probes.empty() || writes_fields || frame;
    }

    template <int dim>
    std::vector<dealii::Point<dim>>
    probe_points() const
    {
      std::vector<dealii::Point<dim>> points(probes.size());
      for (std::size_t i = 0; i < probes.size(); ++i)
        std::copy_n(probes[i].begin(), dim, &points[i][0]);
      return points;
    }
  };
} // namespace dtm::internal
