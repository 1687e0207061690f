// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/expression.h>
#include <dtm/geometry/shape_map.h>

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
    explicit FormulaMap(Expression formulas)
      : formulas(std::move(formulas))
    {
    }

    typename ShapeMap<dim>::Displacement
    bind(const std::vector<dealii::Point<dim>> &nodes) const override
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

  private:
    Expression formulas;
  };
} // namespace dtm::internal
