// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/nodes/wall_distance.h"
#include "model/batches/batch.h"
#include "model/batches/site.h"

namespace dtm::internal
{
  /**
   * What `MappingFEField` is to `FEValues`: from the nodes of a batch's cells
   * to the geometry at its points. Each thread needs its own.
   */
  template <int dim, unsigned int lanes>
  class BatchMapping
  {
  public:
    using Real = Pack<lanes>;

    /** Some deformed cells. The members that change must do so in place. */
    struct Cells
    {
      const std::vector<CellLabel>          &labels;
      const std::vector<unsigned int>       &slots;
      const std::vector<dealii::Point<dim>> &positions;
      const WallDistance<dim>               &wall_distance;
    };

    /** Up to @p n_at_once cells in a row are mapped before their faces. */
    BatchMapping(const Cells                  &cells,
                 const std::vector<Site<dim>> &sites,
                 const unsigned int            n_at_once)
      : cells(cells)
      , sites(sites)
      , coordinates(dim * sites[0].n_nodes)
      , derivatives(dim * largest_of(sites, &Site<dim>::stride))
      , sizes(sites.size() > 1 ? n_at_once : 0)
    {
    }

    /** What map() leaves of a point when the physics has no use for it. */
    static MappedPoint<dim, Real>
    blank_point()
    {
      MappedPoint<dim, Real> blank{};
      blank.wall_distance = std::numeric_limits<double>::quiet_NaN();
      blank.position.fill(blank.wall_distance);
      return blank;
    }

    /** What the physics sees of a batch, whatever its shape. */
    CellBatch<dim, Real>
    view(const Batch<lanes> &batch, const MappedPoint<dim, Real> *points) const
    {
      const Site<dim>     &site = sites[batch.site];
      CellBatch<dim, Real> result{};
      result.material_id = batch.gather(
        [&](const unsigned int k) { return cells.labels[k].material_id; });
      result.is_simplex  = site.is_simplex;
      result.boundary_id = batch.boundary_id;
      result.points      = points;
      result.n_points    = site.n_points;
      result.stride      = site.stride;
      return result;
    }

    /**
     * Fills the @p points, with JxW times @p weight, and the cells' @p size.
     * Returns the number of points whose determinant is not positive.
     */
    Real
    map(const Batch<lanes>     &batch,
        const Real             &weight,
        MappedPoint<dim, Real> *points,
        Real                   &size)
    {
      const Site<dim> &site = sites[batch.site];
      interpolate_nodes(batch, site);
      const bool has_walls =
        !site.is_face && cells.wall_distance.of_cell(0) != nullptr;

      Real volume     = 0.;
      Real n_inverted = 0.;
      for (unsigned int q = 0; q < site.n_points; ++q)
        {
          const auto slot = [&](const unsigned int d,
                                const unsigned int s) -> const Real & {
            return derivatives[d * site.stride + s * site.n_points + q];
          };
          const auto jacobian = point_tensor<dim>([&](const unsigned int d) {
            return point_tensor<dim>(
              [&](const unsigned int e) { return slot(d, 1 + e); });
          });
          const Real stretch  = determinant(jacobian);
          const auto inverse  = invert(jacobian);
          auto      &point    = points[q];
          for (unsigned int e = 0; e < dim; ++e)
            point.inverse[e] = inverse[e].entries;
          n_inverted += select(stretch > 0., Real(0.), Real(1.));
          volume += site.weights[q] * stretch;
          point.weight = site.weights[q] * stretch * weight;
          if (site.is_face)
            turn_to_face(site.unit_normal, point);
          if (has_walls)
            point.wall_distance = batch.gather([&](const unsigned int k) {
              return cells.wall_distance.of_cell(k)[q];
            });
          for (unsigned int d = 0; d < dim; ++d)
            {
              if (site.traits.uses_position)
                point.position[d] = slot(d, 0);
              for (unsigned int s = 1 + dim; s < site.traits.n_state_slots();
                   ++s)
                point.curvature[d][s - 1 - dim] = slot(d, s);
            }
        }

      if (site.is_face)
        size = batch.gather(
          [&](const unsigned int k) { return sizes[k % sizes.size()]; });
      else
        {
          size = dim == 1 ? volume : (dim == 2 ? sqrt(volume) : cbrt(volume));
          for (unsigned int l = 0; l < batch.n_cells && !sizes.empty(); ++l)
            sizes[batch.cells[l] % sizes.size()] = lane(size, l);
        }
      return n_inverted;
    }

  private:
    void
    interpolate_nodes(const Batch<lanes> &batch, const Site<dim> &site)
    {
      const std::size_t n_nodes = site.n_nodes;
      for (std::size_t i = 0; i < n_nodes; ++i)
        {
          std::array<const dealii::Point<dim> *, lanes> nodes{};
          for (unsigned int l = 0; l < lanes; ++l)
            nodes[l] =
              &cells.positions[cells.slots[batch.cells[l] * n_nodes + i]];
          for (unsigned int d = 0; d < dim; ++d)
            coordinates[d * n_nodes + i] = Real::generate(
              [&](const unsigned int l) { return (*nodes[l])[d]; });
        }
      for (unsigned int d = 0; d < dim; ++d)
        site.from_nodes.apply(
          &coordinates[d * n_nodes],
          &derivatives[d * site.stride +
                       site.first_coordinate_slot * site.n_points]);
    }

    /** Nanson's formula. */
    static void
    turn_to_face(const dealii::Tensor<1, dim> &unit_normal,
                 MappedPoint<dim, Real>       &point)
    {
      const auto across = point_tensor<dim>([&](const unsigned int e) {
                            return unit_normal[e];
                          }) *
                          point_tensor(point.inverse);
      const Real stretch = sqrt(across.norm_square());
      point.normal       = across / stretch;
      point.weight *= stretch;
    }

    Cells                         cells;
    const std::vector<Site<dim>> &sites;
    std::vector<Real>             coordinates;
    std::vector<Real>             derivatives;

    /** Of the last cells, for their faces. */
    std::vector<double> sizes;
  };
} // namespace dtm::internal
