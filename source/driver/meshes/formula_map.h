// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/expression.h>
#include <dtm/geometry/shape_map.h>

#include "algebra/dense.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace dtm::internal
{
  /** A displacement by formulas in the point and the parameters. It takes many
   * nodes at a time. */
  template <int dim>
  class FormulaMap : public ShapeMap<dim>
  {
  public:
    FormulaMap(Expression formulas, ParameterBox box)
      : formulas(std::move(formulas))
      , box(std::move(box))
    {
    }

    typename ShapeMap<dim>::Displacement
    bind(const std::vector<dealii::Point<dim>> &nodes) const override
    {
      constexpr std::size_t most_entries = 1 << 25;
      if (!formulas.is_affine_from(dim) || nodes.empty() ||
          dim * nodes.size() * box.size() > most_entries)
        return evaluated(nodes);
      try
        {
          return tabulated(nodes);
        }
      catch (const InputError &)
        {
          // A formula that is NaN fails when the nodes move, where all ranks
          // hear of it.
          return evaluated(nodes);
        }
    }

  private:
    /** A series of waves is evaluated once for each of its terms. */
    typename ShapeMap<dim>::Displacement
    tabulated(const std::vector<dealii::Point<dim>> &nodes) const
    {
      const Parameter center = box.center();
      const auto      at =
        [&, displace = evaluated(nodes)](const Parameter &mu) -> Column {
        std::vector<dealii::Point<dim>> shifts(nodes.size());
        displace(mu, shifts);
        return Eigen::Map<const Column>(&shifts[0][0], dim * nodes.size());
      };
      const Column at_center = at(center);
      Matrix       slopes(at_center.size(), box.size());
      for (unsigned int d = 0; d < box.size(); ++d)
        {
          Parameter mu = center;
          // A short step would drown in the other terms' round-off.
          mu[d] +=
            std::max({box[d].upper - center[d], std::abs(center[d]), 1.});
          slopes.col(d) = (at(mu) - at_center) / (mu[d] - center[d]);
        }
      return [=](const Parameter &mu, auto &positions) {
        // Far from the origin, each sum with a coordinate costs digits.
        constexpr Index    most = 512;
        Eigen::Map<Column> coordinates(&positions[0][0], at_center.size());
        Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most, 1> shifts;
        for (Index first = 0; first < at_center.size(); first += most)
          {
            shifts = at_center.segment(
              first, std::min(most, at_center.size() - first));
            for (Index d = 0; d < slopes.cols(); ++d)
              shifts += (mu[d] - center[d]) *
                        slopes.col(d).segment(first, shifts.size());
            coordinates.segment(first, shifts.size()) += shifts;
          }
      };
    }

    typename ShapeMap<dim>::Displacement
    evaluated(const std::vector<dealii::Point<dim>> &nodes) const
    {
      return [this, nodes](const Parameter &mu, auto &positions) {
        constexpr std::size_t          most = 128;
        std::array<double, dim * most> x{}, shifts{};
        for (std::size_t first = 0; first < nodes.size(); first += most)
          {
            const std::size_t n = std::min(most, nodes.size() - first);
            for (std::size_t i = 0; i < n; ++i)
              for (unsigned int d = 0; d < dim; ++d)
                x[d * n + i] = nodes[first + i][d];
            formulas.values_at(x.data(), dim, n, mu, shifts.data());
            for (std::size_t i = 0; i < n; ++i)
              for (unsigned int d = 0; d < dim; ++d)
                positions[first + i][d] +=
                  std::isfinite(shifts[d * n + i]) ?
                    shifts[d * n + i] :
                    formulas.finite_values(&nodes[first + i][0], dim, mu)[d];
          }
      };
    }

    Expression   formulas;
    ParameterBox box;
  };
} // namespace dtm::internal
