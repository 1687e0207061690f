// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/walls/wall_distance.h"
#include "model/batches/batch.h"
#include "model/batches/mapped_point.h"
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

    /** What the physics sees of a batch, whatever its shape. */
    CellBatch<dim, Real>
    view(const Batch<lanes> &batch, const MappedPoint<dim, Real> *points) const
    {
      const Site<dim>     &site = sites[batch.site];
      CellBatch<dim, Real> result{};

      result.is_simplex  = site.is_simplex;
      result.boundary_id = batch.boundary_id;
      result.points      = points;
      result.n_points    = site.n_points;
      result.stride      = site.stride;
      return result;
    }

    /**
     * Fills the @p points, with JxW times @p weight.
     * Returns the number of points whose determinant is not positive.
     */
    Real
    map(const Batch<lanes>     &batch,
        const Real             &weight,
        MappedPoint<dim, Real> *points)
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
          auto      &point   = points[q];
          const Real stretch = map_point(slot,
                                         site.weights[q] * weight,
                                         site.traits.uses_position,
                                         site.traits.uses_hessians,
                                         point);
          n_inverted += select(stretch > 0., Real(0.), Real(1.));
          volume += site.weights[q] * stretch;
          if (site.is_face)
            turn_to_face(site.unit_normal, point);
          if (has_walls)
            point.wall_distance = batch.gather([&](const unsigned int k) {
              return cells.wall_distance.of_cell(k)[q];
            });
        }

      const Real size = site.is_face ? batch.gather([&](const unsigned int k) {
        return sizes[k % sizes.size()];
      }) :
                                       size_of_volume<dim>(volume);
      for (unsigned int l = 0; l < batch.n_cells && !sizes.empty(); ++l)
        sizes[batch.cells[l] % sizes.size()] = lane(size, l);
      const Real material_id = batch.gather(
        [&](const unsigned int k) { return cells.labels[k].material_id; });
      for (unsigned int q = 0; q < site.n_points; ++q)
        {
          points[q].cell_size   = size;
          points[q].material_id = material_id;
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

    Cells                         cells;
    const std::vector<Site<dim>> &sites;
    std::vector<Real>             coordinates;
    std::vector<Real>             derivatives;

    /** Of the last cells, for their faces. */
    std::vector<double> sizes;
  };
} // namespace dtm::internal
