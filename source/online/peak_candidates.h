// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/quantities/node_evaluator.h"
#include "online/assembly/cell_sample.h"
#include "online/equations/output_sums.h"

namespace dtm::internal
{
  /** The nodes among which a query looks for the outputs that are maxima. */
  struct PeakCandidates
  {
    struct Node
    {
      /** Among maxima_of() the problem. */
      unsigned int maximum;
      unsigned int cell;

      /** As NodeEvaluator counts them. */
      unsigned int node;
    };

    /** With the error modes after the answer's, and no tests. */
    CellSample cells;

    /** Sorted by cell. */
    std::vector<Node> nodes;
  };

  template <int dim>
  class CandidateMaxima final : public ReducedMaxima
  {
  public:
    /** The @p candidates must outlive it. The @p nodes are their cells'. */
    CandidateMaxima(const Problem<dim>                     &problem,
                    const PeakCandidates                   &candidates,
                    std::shared_ptr<const MovingNodes<dim>> nodes_)
      : quantities(maxima_of(problem))
      , candidates(candidates)
      , nodes(std::move(nodes_))
      , evaluator(problem)
      , positions(nodes->at_rest())
      , solution(candidates.cells.basis.rows())
    {
    }

    void
    move(const Shape &shape) override
    {
      mu = &shape.mu;
      nodes->move(shape, positions);
    }

    void
    set_step(const TimeStep &step) override
    {
      mu = &step.instant;
    }

    void
    evaluate(const Column &coefficients, Eigen::Ref<Column> outputs) override
    {
      const CellSample &cells  = candidates.cells;
      auto              maxima = outputs.tail(Index(quantities.size()));
      maxima.setConstant(-std::numeric_limits<double>::infinity());
      solution.noalias() = cells.basis * coefficients;
      for (const auto &[maximum, k, node] : candidates.nodes)
        {
          const CellValues<dim> cell{
            positions,
            &cells.nodes
               .slots[k * (cells.nodes.slots.size() / cells.n_cells())],
            &solution[k * (solution.size() / cells.n_cells())],
            cells.labels[k].material_id};
          if (const double value =
                quantities[maximum].value(evaluator(cell, node, *mu));
              value > maxima[maximum] || std::isnan(value))
            maxima[maximum] = value;
        }
    }

  private:
    const std::vector<NodalQuantity<dim>>   quantities;
    const PeakCandidates                   &candidates;
    std::shared_ptr<const MovingNodes<dim>> nodes;
    NodeEvaluator<dim>                      evaluator;

    const Parameter                *mu = nullptr;
    std::vector<dealii::Point<dim>> positions;
    Column                          solution;
  };
} // namespace dtm::internal
