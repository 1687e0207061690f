// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/cell_label.h>
#include <dtm/model/problem.h>

#include "online/assembly/bound_sample.h"

namespace dtm::internal
{
  /** The cells that invert first as the parameter leaves the box. */
  struct Sentinels
  {
    std::vector<CellLabel> labels;

    /** The slots hold one cell's nodes after the other. */
    NodeSet nodes;
  };

  /** One thread's watch over them. It allocates nothing while all are valid. */
  template <int dim>
  class SentinelWatch
  {
  public:
    SentinelWatch(const Problem<dim>                     &problem,
                  std::shared_ptr<const MovingNodes<dim>> nodes_,
                  const unsigned int                      n_cells)
      : nodes(std::move(nodes_))
      , n_cells(n_cells)
      , positions(nodes->at_rest())
      , check(check_points(problem))
    {
    }

    std::optional<Inversion>
    operator()(const Parameter &mu)
    {
      if (n_cells == 0)
        return std::nullopt;
      nodes->move(mu, positions);
      return check(coordinates_of(positions), nodes->node_set().slots, n_cells);
    }

  private:
    std::shared_ptr<const MovingNodes<dim>> nodes;
    unsigned int                            n_cells;
    std::vector<dealii::Point<dim>>         positions;
    ValidityCheck<dim>                      check;
  };
} // namespace dtm::internal
