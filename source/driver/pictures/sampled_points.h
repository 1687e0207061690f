// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/cells/unit_face.h"
#include "model/quantities/node_evaluator.h"
#include "online/assembly/bound_sample.h"

namespace dtm::internal
{
  /** Where the @p rule integrates, in the shape @p mu. Each point is a column.
   */
  template <int dim>
  Matrix
  sampled_points(const BoundSample<dim> &rule, const Parameter &mu)
  {
    const Problem<dim> &problem     = rule.problem;
    const CellSample   &sample      = rule.sample;
    const auto          type        = problem.element->reference_cell();
    auto                unit_points = problem.quadrature.get_points();
    for (unsigned int f = 0;
         Index(unit_points.size()) < sample.point_weights.rows();
         ++f)
      {
        const auto on_face =
          UnitFace<dim>::of(type, f).points(problem.face_quadrature);
        unit_points.insert(unit_points.end(),
                           on_face.get_points().begin(),
                           on_face.get_points().end());
      }
    const NodeEvaluator<dim> evaluator(problem, unit_points);

    std::vector<dealii::Point<dim>> nodes, found;
    rule.nodes->move(mu, nodes);
    for (unsigned int k = 0; k < sample.n_cells(); ++k)
      for (unsigned int q = 0; q < unit_points.size(); ++q)
        if ((sample.is_on_points() ? sample.point_weights(q, k) :
                                     sample.weights[k]) != 0)
          found.push_back(evaluator.position(
            {nodes,
             &sample.nodes
                .slots[k * (sample.nodes.slots.size() / sample.n_cells())],
             nullptr,
             0},
            q));
    return Eigen::Map<const Matrix>(
      coordinates_of(found), dim, Index(found.size()));
  }
} // namespace dtm::internal
