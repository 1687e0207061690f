// SPDX-License-Identifier: LGPL-2.1-or-later

#include "algebra/time/time_step.h"

namespace dtm::internal
{
  TimeStep
  backward_step(const TimeGrid    &grid,
                const Parameter   &mu,
                const unsigned int k,
                const MatrixView  &before)
  {
    // By the order and the number of earlier states, from the present one back.
    // A body starts at rest.
    using Weights = std::array<double, 4>;
    static constexpr std::array<std::array<Weights, 4>, 2> table{
      {{{{0}, {1, -1}, {1.5, -2, 0.5}, {1.5, -2, 0.5}}},
       {{{0}, {2, -2}, {1, -2, 1}, {2, -5, 4, -1}}}}};

    const unsigned int n       = std::min(k, 3U);
    const Weights     &weights = table.at(grid.order - 1)[n];
    const double       unit    = std::pow(grid.time(1), -double(grid.order));
    TimeStep           step{with_time(mu, grid.time(k)),
                  unit * weights[0],
                  Column::Zero(before.rows())};
    for (unsigned int j = 1; j <= n; ++j)
      step.past += unit * weights[j] * before.col(before.cols() - j);
    return step;
  }
} // namespace dtm::internal
