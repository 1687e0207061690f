// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/batches/batch_mapping.h"
#include "online/assembly/bound_sample.h"

namespace dtm::internal
{
  /** The deformed geometry of a sample's batches, kept for a whole query. */
  template <int dim, unsigned int lanes>
  class BatchGeometry
  {
  public:
    using Real = Pack<lanes>;

    BatchGeometry(const BoundSample<dim>       &bound,
                  const std::vector<Site<dim>> &sites)
      : BatchGeometry(
          bound,
          sites,
          *lagrange_element<dim>(bound.problem.element->reference_cell(),
                                 bound.problem.mapping_degree))
    {
    }

    /** What the physics sees of a batch. */
    CellBatch<dim, Real> &
    operator[](const std::size_t batch)
    {
      return views[batch];
    }

    std::optional<Inversion>
    move(const Shape &shape)
    {
      nodes->move(shape, positions);
      wall_distance.update(shape, positions, sample.nodes.slots);
      bool is_valid = true;
      compiled_for(Lanes<lanes>(), [&] {
        Real  n_inverted = 0.;
        auto *next       = points.data();
        for (std::size_t b = 0; b < batches.size(); next += views[b++].n_points)
          {
            views[b].mu = &shape.mu;
            n_inverted += mapping.map(batches[b], weights[b], next);
          }
        is_valid = sum_of_lanes(n_inverted) == 0;
      });
      // Finding the place is left to the slower check.
      return is_valid ? std::nullopt :
                        validity_check(coordinates_of(positions),
                                       sample.nodes.slots,
                                       sample.n_cells());
    }

    const std::vector<Batch<lanes>> batches;

  private:
    BatchGeometry(const BoundSample<dim>           &bound,
                  const std::vector<Site<dim>>     &sites,
                  const dealii::FiniteElement<dim> &node_element)
      : batches(make_batches<lanes>(bound.sample.labels,
                                    0,
                                    bound.sample.n_cells(),
                                    sites[0].physics))
      , sample(bound.sample)
      , nodes(bound.nodes)
      , positions(nodes->at_rest())
      , validity_check(check_points(node_element, bound.problem.quadrature))
      , wall_distance(bound.walls,
                      node_element,
                      bound.problem.quadrature,
                      sample.n_cells())
      , mapping({sample.labels, sample.nodes.slots, positions, wall_distance},
                sites,
                sample.n_cells())
    {
      for (const Batch<lanes> &batch : batches)
        points.resize(points.size() + sites[batch.site].n_points,
                      blank_point<dim, Real>());
      const auto *next = points.data();
      for (const Batch<lanes> &batch : batches)
        {
          views.push_back(mapping.view(batch, next));
          next += views.back().n_points;
          weights.emplace_back(0.);
          for (unsigned int l = 0; l < batch.n_cells; ++l)
            lane(weights.back(), l) = sample.weights[batch.cells[l]];
        }
    }

    const CellSample                       &sample;
    std::shared_ptr<const MovingNodes<dim>> nodes;
    std::vector<dealii::Point<dim>>         positions;
    ValidityCheck<dim>                      validity_check;
    WallDistance<dim>                       wall_distance;
    BatchMapping<dim, lanes>                mapping;

    std::vector<Real>                   weights;
    std::vector<MappedPoint<dim, Real>> points;
    std::vector<CellBatch<dim, Real>>   views;
  };
} // namespace dtm::internal
