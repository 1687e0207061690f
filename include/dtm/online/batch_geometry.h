// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/wall_distance.h>
#include <dtm/online/batch_algebra.h>
#include <dtm/online/reduced_assembler.h>
#include <dtm/online/unit_shapes.h>

namespace dtm::internal
{
  /** The deformed sampled cells, in batches of one cell for each lane. */
  template <int dim, unsigned int lanes>
  class BatchGeometry
  {
  public:
    using Real = Pack<lanes>;

    BatchGeometry(const BoundSample<dim> &bound, const PhysicsTraits &traits)
      : sample(bound.sample)
      , nodes(bound.nodes)
      , traits(traits)
      , quadrature_weights(bound.problem.quadrature.get_weights())
      , n_points(quadrature_weights.size())
      , positions(nodes->at_rest())
      , batches(n_blocks(sample.n_cells(), lanes))
      , weights(batches.size(), 0.)
    {
      const auto element = node_element<dim>(
        bound.problem.element->reference_cell(), bound.problem.mapping_degree);
      const UnitShapes shapes(
        *element, 0, bound.problem.quadrature, traits.uses_hessians);
      first_slot = traits.uses_position ? 0 : 1;
      interpolation =
        SharedMatrix(shapes.slots(first_slot, traits.n_state_slots()));
      n_nodes = shapes.dofs.size();
      stride  = traits.n_state_slots() * n_points + rows_per_block;
      coordinates.resize(dim * n_nodes);
      derivatives.resize(dim * stride);

      MappedPoint<dim, Real> blank{};
      blank.wall_distance = std::numeric_limits<double>::quiet_NaN();
      blank.position.fill(blank.wall_distance);
      points.assign(batches.size() * n_points, blank);
      for (unsigned int b = 0; b < batches.size(); ++b)
        {
          batches[b].points     = &points[b * n_points];
          batches[b].n_points   = n_points;
          batches[b].is_simplex = !element->reference_cell().is_hyper_cube();
          for (unsigned int l = 0; l < lanes; ++l)
            {
              lane(batches[b].material_id, l) =
                sample.labels[cell(b, l)].material_id;
              lane(weights[b], l) = b * lanes + l < sample.n_cells() ?
                                      sample.weights[cell(b, l)] :
                                      0.;
            }
          for (unsigned int i = 0; i < n_nodes; ++i)
            for (unsigned int l = 0; l < lanes; ++l)
              node_indices.push_back(
                sample.nodes.slots[cell(b, l) * n_nodes + i]);
        }
      validity_check.emplace(*element, bound.problem.quadrature);
      if (!sample.walls.slots.empty())
        wall_distance.emplace(
          bound.walls, *element, bound.problem.quadrature, sample.n_cells());
    }

    unsigned int
    n_batches() const
    {
      return batches.size();
    }

    /** Spare lanes repeat the last cell, with no weight. */
    unsigned int
    cell(const unsigned int batch, const unsigned int l) const
    {
      return std::min(batch * lanes + l, sample.n_cells() - 1);
    }

    CellBatch<dim, Real> &
    operator[](const unsigned int batch)
    {
      return batches[batch];
    }

    std::optional<Inversion>
    move(const Parameter &mu)
    {
      nodes->move(mu, positions);
      if (wall_distance)
        wall_distance->update(mu, positions, sample.nodes.slots);
      bool is_valid = true;
      compiled_for(Lanes<lanes>(), [&] {
        Real n_inverted = 0.;
        for (unsigned int b = 0; b < batches.size(); ++b)
          {
            batches[b].mu = &mu;
            interpolate_nodes(b);
            n_inverted += map_points(b);
          }
        is_valid = sum_of_lanes(n_inverted) == 0;
      });
      // Finding the place is left to the slower check.
      return is_valid ? std::nullopt :
                        (*validity_check)(
                          positions, sample.nodes.slots, sample.n_cells());
    }

  private:
    void
    interpolate_nodes(const unsigned int batch)
    {
      const unsigned int *index =
        &node_indices[std::size_t(batch) * n_nodes * lanes];
      for (unsigned int i = 0; i < n_nodes; ++i, index += lanes)
        for (unsigned int d = 0; d < dim; ++d)
          coordinates[d * n_nodes + i] = Real::generate(
            [&](const unsigned int l) { return positions[index[l]][d]; });
      for (unsigned int d = 0; d < dim; ++d)
        interpolation.apply(&coordinates[d * n_nodes],
                            &derivatives[d * stride + first_slot * n_points]);
    }

    /** Returns the number of points whose determinant is not positive. */
    Real
    map_points(const unsigned int batch)
    {
      Real volume     = 0.;
      Real n_inverted = 0.;
      for (unsigned int q = 0; q < n_points; ++q)
        {
          const auto slot = [&](const unsigned int d,
                                const unsigned int s) -> const Real & {
            return derivatives[d * stride + s * n_points + q];
          };
          auto      &point       = points[batch * n_points + q];
          const Real determinant = invert(
            [&](const unsigned int d, const unsigned int e) -> const Real & {
              return slot(d % dim, 1 + e % dim);
            },
            point.inverse);
          n_inverted += select(determinant > 0., Real(0.), Real(1.));
          volume += quadrature_weights[q] * determinant;
          point.weight = quadrature_weights[q] * determinant * weights[batch];
          if (wall_distance)
            point.wall_distance = Real::generate([&](const unsigned int l) {
              return wall_distance->of_cell(cell(batch, l))[q];
            });
          for (unsigned int d = 0; d < dim; ++d)
            {
              if (traits.uses_position)
                point.position[d] = slot(d, 0);
              for (unsigned int s = 1 + dim; s < traits.n_state_slots(); ++s)
                point.curvature[d][s - 1 - dim] = slot(d, s);
            }
        }
      batches[batch].size =
        dim == 1 ? volume : (dim == 2 ? sqrt(volume) : cbrt(volume));
      return n_inverted;
    }

    /** Inverts the matrix `a(row, column)`, whose indices wrap around. */
    template <typename Entries>
    static Real
    invert(const Entries &a, std::array<std::array<Real, dim>, dim> &inverse)
    {
      const auto cofactor = [&](const unsigned int d,
                                const unsigned int e) -> Real {
        if constexpr (dim == 1)
          return 1.;
        else if constexpr (dim == 2)
          return d == e ? a(d + 1, e + 1) : -a(d + 1, e + 1);
        else
          return a(d + 1, e + 1) * a(d + 2, e + 2) -
                 a(d + 1, e + 2) * a(d + 2, e + 1);
      };
      Real determinant = a(0, 0) * cofactor(0, 0);
      for (unsigned int e = 1; e < dim; ++e)
        determinant += a(0, e) * cofactor(0, e);
      const Real scale = 1. / determinant;
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int e = 0; e < dim; ++e)
          inverse[e][d] = scale * cofactor(d, e);
      return determinant;
    }

    const CellSample                       &sample;
    std::shared_ptr<const MovingNodes<dim>> nodes;
    PhysicsTraits                           traits;
    std::vector<double>                     quadrature_weights;
    unsigned int                            n_points;
    unsigned int                            n_nodes = 0;
    std::optional<ValidityCheck<dim>>       validity_check;
    std::optional<WallDistance<dim>>        wall_distance;

    /** From a coordinate at the nodes to its slots, from the first one used. */
    SharedMatrix interpolation;
    unsigned int first_slot = 0;
    unsigned int stride     = 0;

    /** Indexed by [batch][node][lane]. */
    std::vector<unsigned int> node_indices;

    std::vector<dealii::Point<dim>> positions;
    std::vector<Real>               coordinates;
    std::vector<Real>               derivatives;

    std::vector<CellBatch<dim, Real>>   batches;
    std::vector<Real>                   weights;
    std::vector<MappedPoint<dim, Real>> points;
  };
} // namespace dtm::internal
