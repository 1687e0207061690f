// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/geometry/gordon_hall.h>

#include <algorithm>
#include <numeric>

namespace dtm
{
  namespace
  {
    using Point2  = dealii::Point<2>;
    using Shift   = dealii::Tensor<1, 2>;
    using Corners = std::array<Point2, 4>;
    using Region  = GordonHallMap::Region;

    constexpr std::array<std::array<unsigned int, 2>, 4> ends_of_edge{
      {{0, 2}, {1, 3}, {0, 1}, {2, 3}}};

    Shift
    bilinear(const Corners &c, const Point2 &xi)
    {
      return (1 - xi[1]) * ((1 - xi[0]) * c[0] + xi[0] * c[1]) +
             xi[1] * ((1 - xi[0]) * c[2] + xi[0] * c[3]);
    }

    /** What a curved edge adds to the bilinear map: its offset from its chord.
     */
    inline Shift
    bulge(const Region      &region,
          const unsigned int e,
          const Corners     &c,
          const Point2      &xi,
          const Parameter   &mu)
    {
      const double t     = xi[1 - e / 2];
      const double blend = e % 2 == 0 ? 1 - xi[e / 2] : xi[e / 2];
      const Point2 chord =
        (1 - t) * c[ends_of_edge[e][0]] + t * c[ends_of_edge[e][1]];
      return blend * (region.edges[e].curve(t, mu) - chord);
    }

    /** A region at the reference parameter, and the inverse of its map. */
    class ReferenceRegion
    {
    public:
      struct Nearest
      {
        Point2 xi;
        double distance = std::numeric_limits<double>::infinity();
      };

      ReferenceRegion(const Region &region, const Parameter &mu)
        : region(region)
        , mu(mu)
        , corners(region.corners(mu))
        , lower(corners[0])
        , upper(corners[0])
      {
        constexpr unsigned int n = 8;
        for (unsigned int i = 0; i <= n; ++i)
          for (unsigned int j = 0; j <= n; ++j)
            {
              const Point2 xi(double(i) / n, double(j) / n);
              starts.emplace_back(xi, map(xi));
              for (unsigned int d = 0; d < 2; ++d)
                {
                  lower[d] = std::min(lower[d], starts.back().second[d]);
                  upper[d] = std::max(upper[d], starts.back().second[d]);
                }
            }
      }

      double
      diameter() const
      {
        return lower.distance(upper);
      }

      Nearest
      locate(const Point2 &x) const
      {
        Nearest      best;
        const double margin = 0.1 * diameter();
        for (unsigned int d = 0; d < 2; ++d)
          if (x[d] < lower[d] - margin || x[d] > upper[d] + margin)
            return best;

        // In a thin or bent region the nearest start can lie across a fold.
        std::array<std::pair<Point2, Point2>, 4> nearest;
        std::partial_sort_copy(starts.begin(),
                               starts.end(),
                               nearest.begin(),
                               nearest.end(),
                               [&](const auto &a, const auto &b) {
                                 return x.distance_square(a.second) <
                                        x.distance_square(b.second);
                               });
        for (const auto &start : nearest)
          {
            const Nearest found = newton(x, start.first);
            if (found.distance < best.distance)
              best = found;
            if (best.distance < 1e-12 * diameter())
              break;
          }
        return best;
      }

    private:
      Point2
      map(const Point2 &xi) const
      {
        Point2 x(bilinear(corners, xi));
        for (unsigned int e = 0; e < 4; ++e)
          if (region.edges[e].curve)
            x += bulge(region, e, corners, xi, mu);
        return x;
      }

      /** Stays inside the unit square, outside which a curve may be undefined.
       */
      Nearest
      newton(const Point2 &x, Point2 xi) const
      {
        Point2 image = map(xi);
        for (unsigned int iteration = 0;
             iteration < 50 && x.distance(image) > 1e-16 * diameter();
             ++iteration)
          {
            dealii::Tensor<2, 2> tangents;
            for (unsigned int d = 0; d < 2; ++d)
              {
                const double h = xi[d] < 0.5 ? 1e-7 : -1e-7;
                tangents[d] =
                  (map(xi + h * Point2::unit_vector(d)) - image) / h;
              }
            if (!(std::abs(determinant(tangents)) > 0))
              break;
            Shift step = (x - image) * invert(tangents);

            const double distance = x.distance(image);
            for (unsigned int halving = 0; halving < 8; ++halving, step /= 2)
              {
                const Point2 trial(std::clamp(xi[0] + step[0], 0., 1.),
                                   std::clamp(xi[1] + step[1], 0., 1.));
                if (const Point2 moved = map(trial);
                    x.distance(moved) < distance)
                  {
                    xi    = trial;
                    image = moved;
                    break;
                  }
              }
            if (x.distance(image) > 0.999 * distance)
              break;
          }
        return {xi, x.distance(image)};
      }

      const Region                          &region;
      const Parameter                       &mu;
      Corners                                corners;
      Point2                                 lower;
      Point2                                 upper;
      std::vector<std::pair<Point2, Point2>> starts;
    };

    /** The nodes of one region. */
    struct BoundRegion
    {
      struct Node
      {
        unsigned int index;
        Point2       xi;
        /** moving_part() at the reference parameter. */
        Shift at_rest;
      };

      /** Psi without its fixed curves, which cancel in a displacement. */
      Shift
      moving_part(const Corners   &corners,
                  const Point2    &xi,
                  const Parameter &mu) const
      {
        Shift x = bilinear(corners, xi);
        for (const unsigned int e : moving_curves)
          x += bulge(*region, e, corners, xi, mu);
        return x;
      }

      const Region             *region;
      std::vector<unsigned int> moving_curves;
      std::vector<Node>         nodes;
    };
  } // namespace

  GordonHallMap::GordonHallMap(std::vector<Region> regions_,
                               Parameter           reference_parameter_)
    : regions(std::move(regions_))
    , reference_parameter(std::move(reference_parameter_))
  {
    for (std::size_t r = 0; r < regions.size(); ++r)
      {
        internal::require(bool(regions[r].corners),
                          "Gordon-Hall region ",
                          r,
                          " has no corners. Set Region::corners.");
        const Corners corners = regions[r].corners(reference_parameter);
        const double  size =
          corners[0].distance(corners[3]) + corners[1].distance(corners[2]);
        for (unsigned int e = 0; e < 4; ++e)
          for (unsigned int end = 0; end < 2 && regions[r].edges[e].curve;
               ++end)
            internal::require(regions[r]
                                  .edges[e]
                                  .curve(end, reference_parameter)
                                  .distance(corners[ends_of_edge[e][end]]) <=
                                1e-8 * size,
                              "Edge ",
                              e,
                              " of Gordon-Hall region ",
                              r,
                              " misses corner ",
                              ends_of_edge[e][end],
                              " at t = ",
                              end,
                              ". Check the order of the corners and the "
                              "direction of the curve.");
      }
  }

  GordonHallMap::Displacement
  GordonHallMap::bind(const std::vector<Point2> &nodes) const
  {
    std::vector<ReferenceRegion> references;
    std::vector<BoundRegion>     bound;
    for (const auto &region : regions)
      {
        references.emplace_back(region, reference_parameter);
        bound.push_back({&region, {}, {}});
        for (unsigned int e = 0; e < 4; ++e)
          if (region.edges[e].curve && region.edges[e].moves)
            bound.back().moving_curves.push_back(e);
      }

    for (unsigned int i = 0; i < nodes.size(); ++i)
      {
        ReferenceRegion::Nearest best;
        std::size_t              home = 0;
        for (std::size_t r = 0;
             r < regions.size() &&
             best.distance > 1e-12 * references[home].diameter();
             ++r)
          if (const auto found = references[r].locate(nodes[i]);
              found.distance < best.distance)
            {
              best = found;
              home = r;
            }
        // A mesh file rounds its nodes, so those on an edge may lie just
        // outside.
        if (!regions.empty() &&
            best.distance <= 1e-5 * references[home].diameter())
          bound[home].nodes.push_back(
            {i,
             best.xi,
             bound[home].moving_part(regions[home].corners(reference_parameter),
                                     best.xi,
                                     reference_parameter)});
      }

    return [bound = std::move(bound)](const Parameter     &mu,
                                      std::vector<Point2> &positions) {
      for (const auto &part : bound)
        {
          const Corners corners = part.region->corners(mu);
          for (const auto &node : part.nodes)
            positions[node.index] +=
              part.moving_part(corners, node.xi, mu) - node.at_rest;
        }
    };
  }
} // namespace dtm
