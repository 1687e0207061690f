// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/geometry/gordon_hall.h>

#include "geometry/cells/round_off.h"
#include "geometry/maps/region_map.h"

namespace dtm
{
  namespace
  {
    template <int dim>
    dealii::Point<dim>
    onto_side(dealii::Point<dim> xi, const unsigned int side)
    {
      xi[side / 2] = side % 2;
      return xi;
    }

    template <int dim>
    double
    nearness(const dealii::Point<dim> &xi, const unsigned int side)
    {
      return side % 2 == 0 ? 1 - xi[side / 2] : xi[side / 2];
    }

    /** The sides of a four-sided region, as bind_regions() asks for them. */
    struct Edges
    {
      template <typename Visitor>
      void
      for_each_term(const dealii::Point<2> &xi, const Visitor &visit) const
      {
        for (unsigned int e = 0; e < 4; ++e)
          if (region->edges[e].curve)
            visit(e, onto_side(xi, e), nearness(xi, e));
      }

      dealii::Point<2>
      point(const unsigned int      e,
            const dealii::Point<2> &xi,
            const Parameter        &mu) const
      {
        return region->edges[e].curve(xi[1 - e / 2], mu);
      }

      bool
      moves(const unsigned int e) const
      {
        return region->edges[e].moves;
      }

      const GordonHallMap::Region *region;
    };

    /** The same for a six-sided one. */
    struct Faces
    {
      template <typename Visitor>
      void
      for_each_term(const dealii::Point<3> &xi, const Visitor &visit) const
      {
        for (unsigned int f = 0; f < 6; ++f)
          if (region->faces[f])
            {
              visit(f, onto_side(xi, f), nearness(xi, f));
              // Two curved faces have both added the edge that they share.
              for (unsigned int g = 0; g < f / 2 * 2; ++g)
                if (region->faces[g])
                  visit(f,
                        onto_side(onto_side(xi, f), g),
                        -nearness(xi, f) * nearness(xi, g));
            }
      }

      dealii::Point<3>
      point(const unsigned int      f,
            const dealii::Point<3> &xi,
            const Parameter        &mu) const
      {
        return region->faces[f](xi[f < 2 ? 1 : 0], xi[f < 4 ? 2 : 1], mu);
      }

      static bool
      moves(unsigned int /*face*/)
      {
        return true;
      }

      const GordonHallMap3D::Region *region;
    };

    template <int dim, typename Sides>
    void
    check_region(const Sides      &sides,
                 const std::size_t number,
                 const Parameter  &mu)
    {
      const auto &region = *sides.region;
      using Unit         = dealii::GeometryInfo<dim>;
      internal::require(bool(region.corners),
                        "Gordon-Hall region ",
                        number,
                        " has no corners. Set Region::corners.");
      const auto   corners = region.corners(mu);
      const double size    = corners.front().distance(corners.back()) +
                          corners[1].distance(corners[corners.size() - 2]);
      for (const unsigned int v : Unit::vertex_indices())
        sides.for_each_term(
          Unit::unit_cell_vertex(v),
          [&](const unsigned int f, const auto &xi, const double weight) {
            internal::require(
              weight == 0 || sides.point(f, xi, mu).distance(corners[v]) <=
                               1e-8 * size + internal::round_off_at(corners[v]),
              dim == 2 ? "Edge " : "Face ",
              f,
              " of Gordon-Hall region ",
              number,
              " misses corner ",
              v,
              ". Check the order of the corners and the direction of the ",
              dim == 2 ? "curve." : "surface.");
          });
    }
  } // namespace

  GordonHallMap::GordonHallMap(std::vector<Region> regions_,
                               Parameter           reference_parameter_)
    : regions(std::move(regions_))
    , reference_parameter(std::move(reference_parameter_))
  {
    for (std::size_t r = 0; r < regions.size(); ++r)
      check_region<2>(Edges{&regions[r]}, r, reference_parameter);
  }

  GordonHallMap::Displacement
  GordonHallMap::bind(const std::vector<dealii::Point<2>> &nodes) const
  {
    return internal::bind_regions<2, Edges>(
      regions, reference_parameter, nodes);
  }

  GordonHallMap3D::GordonHallMap3D(std::vector<Region> regions_,
                                   Parameter           reference_parameter_)
    : regions(std::move(regions_))
    , reference_parameter(std::move(reference_parameter_))
  {
    for (std::size_t r = 0; r < regions.size(); ++r)
      check_region<3>(Faces{&regions[r]}, r, reference_parameter);
  }

  GordonHallMap3D::Displacement
  GordonHallMap3D::bind(const std::vector<dealii::Point<3>> &nodes) const
  {
    return internal::bind_regions<3, Faces>(
      regions, reference_parameter, nodes);
  }
} // namespace dtm
