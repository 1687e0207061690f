// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/shape_map.h>

#include "geometry/cells/round_off.h"

#include <deal.II/base/utilities.h>

#include <algorithm>
#include <array>

// Maps made of regions, each an image Psi(xi; mu) of the unit cube: the
// multilinear map of its corners, plus weighted offsets of its curved sides
// from that map. `Sides` points to its `region`, and has
//   for_each_term(xi, visit), which calls visit(side, unit point, weight);
//   point(side, unit point, mu) and moves(side).

namespace dtm::internal
{
  /** The weight of each corner in Psi, beside the terms of the sides. */
  template <int dim, typename Sides>
  std::array<double, 1U << dim>
  corner_weights(const Sides &sides, const dealii::Point<dim> &xi)
  {
    std::array<double, 1U << dim> weights{};
    const auto add = [&](const dealii::Point<dim> &at, const double factor) {
      for (unsigned int v = 0; v < weights.size(); ++v)
        {
          double product = factor;
          for (unsigned int d = 0; d < dim; ++d)
            product *= (v >> d & 1U) != 0 ? at[d] : 1 - at[d];
          weights[v] += product;
        }
    };
    add(xi, 1);
    sides.for_each_term(xi,
                        [&](unsigned int, const auto &at, const double weight) {
                          add(at, -weight);
                        });
    return weights;
  }

  /** A region at the reference parameter, and the inverse of its map. */
  template <int dim, typename Sides>
  class ReferenceRegion
  {
  public:
    using Point = dealii::Point<dim>;

    struct Nearest
    {
      Point  xi;
      double distance = std::numeric_limits<double>::infinity();
    };

    ReferenceRegion(const Sides &sides, const Parameter &mu)
      : sides(sides)
      , corners(sides.region->corners(mu))
      , mu(mu)
      , lower(corners[0])
      , upper(corners[0])
    {
      constexpr unsigned int n = dim == 2 ? 9 : 5;
      for (unsigned int k = 0; k < dealii::Utilities::pow(n, dim); ++k)
        {
          Point xi;
          for (unsigned int d = 0, rest = k; d < dim; ++d, rest /= n)
            xi[dim - 1 - d] = double(rest % n) / (n - 1);
          starts.emplace_back(xi, map(xi));
          for (unsigned int d = 0; d < dim; ++d)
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
    locate(const Point &x) const
    {
      Nearest      best;
      const double margin = 0.1 * diameter();
      for (unsigned int d = 0; d < dim; ++d)
        if (x[d] < lower[d] - margin || x[d] > upper[d] + margin)
          return best;

      // In a thin or bent region the nearest start can lie across a fold.
      std::array<std::pair<Point, Point>, 4> nearest;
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
          if (best.distance < 1e-12 * diameter() + round_off_at(x))
            break;
        }
      return best;
    }

  private:
    Point
    map(const Point &xi) const
    {
      Point      x;
      const auto weights = corner_weights(sides, xi);
      for (unsigned int v = 0; v < corners.size(); ++v)
        x += weights[v] * corners[v];
      sides.for_each_term(
        xi, [&](const unsigned int side, const Point &at, const double weight) {
          x += weight * sides.point(side, at, mu);
        });
      return x;
    }

    /** Stays inside the unit cube, outside which a side may be undefined. */
    Nearest
    newton(const Point &x, Point xi) const
    {
      const double difference =
        std::max(1e-7, std::sqrt(round_off_at(x) / diameter()));
      Point image = map(xi);
      for (unsigned int iteration = 0;
           iteration < 50 && x.distance(image) > 1e-16 * diameter();
           ++iteration)
        {
          dealii::Tensor<2, dim> tangents;
          for (unsigned int d = 0; d < dim; ++d)
            {
              const double h = xi[d] < 0.5 ? difference : -difference;
              tangents[d] = (map(xi + h * Point::unit_vector(d)) - image) / h;
            }
          if (!(std::abs(determinant(tangents)) > 0))
            break;

          dealii::Tensor<1, dim> step     = (x - image) * invert(tangents);
          const double           distance = x.distance(image);
          for (unsigned int halving = 0; halving < 8; ++halving, step /= 2)
            {
              Point trial;
              for (unsigned int d = 0; d < dim; ++d)
                trial[d] = std::clamp(xi[d] + step[d], 0., 1.);
              if (const Point moved = map(trial); x.distance(moved) < distance)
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

    Sides                                sides;
    std::array<Point, 1U << dim>         corners;
    const Parameter                     &mu;
    Point                                lower;
    Point                                upper;
    std::vector<std::pair<Point, Point>> starts;
  };

  /** The nodes of one region, with all that does not depend on the parameter.
   */
  template <int dim, typename Sides>
  class BoundRegion
  {
  public:
    using Point = dealii::Point<dim>;

    BoundRegion(const Sides &sides, const Parameter &reference)
      : sides(sides)
      , corners_at_rest(sides.region->corners(reference))
    {
    }

    void
    add(const unsigned int node, const Point &xi, const Parameter &reference)
    {
      by_corners.emplace_back(node, corner_weights(sides, xi));
      sides.for_each_term(
        xi, [&](const unsigned int side, const Point &at, const double weight) {
          if (sides.moves(side) && weight != 0)
            by_sides.push_back(
              {node, side, weight, at, sides.point(side, at, reference)});
        });
    }

    void
    displace(const Parameter &mu, std::vector<Point> &positions) const
    {
      const auto corners = sides.region->corners(mu);
      for (unsigned int v = 0; v < corners.size(); ++v)
        if (const auto shift = corners[v] - corners_at_rest[v];
            corners[v] != corners_at_rest[v])
          for (const auto &[node, weights] : by_corners)
            for (unsigned int d = 0; d < dim; ++d)
              positions[node][d] += weights[v] * shift[d];

      // A curve returns its coordinates one by one. To read them as a pair
      // straight away would stall, so they are kept apart until a later pass.
      constexpr std::size_t                      block = 32;
      std::array<std::array<double, block>, dim> moved;
      for (std::size_t first = 0; first < by_sides.size(); first += block)
        {
          const Term *const terms = &by_sides[first];
          const std::size_t n     = std::min(block, by_sides.size() - first);
          for (std::size_t k = 0; k < n; ++k)
            {
              const Point x = sides.point(terms[k].side, terms[k].at, mu);
              for (unsigned int d = 0; d < dim; ++d)
                moved[d][k] = x[d];
            }
          for (std::size_t k = 0; k < n; ++k)
            for (unsigned int d = 0; d < dim; ++d)
              positions[terms[k].node][d] +=
                terms[k].weight * (moved[d][k] - terms[k].at_rest[d]);
        }
    }

  private:
    struct Term
    {
      unsigned int node;
      unsigned int side;
      double       weight;
      Point        at;
      Point        at_rest;
    };

    Sides                        sides;
    std::array<Point, 1U << dim> corners_at_rest;
    std::vector<std::pair<unsigned int, std::array<double, 1U << dim>>>
                      by_corners;
    std::vector<Term> by_sides;
  };

  /** ShapeMap::bind() for Psi(Psi^-1(x; reference); mu). */
  template <int dim, typename Sides, typename Region>
  typename ShapeMap<dim>::Displacement
  bind_regions(const std::vector<Region>             &regions,
               const Parameter                       &reference,
               const std::vector<dealii::Point<dim>> &nodes)
  {
    std::vector<ReferenceRegion<dim, Sides>> references;
    std::vector<BoundRegion<dim, Sides>>     bound;
    for (const Region &region : regions)
      {
        references.emplace_back(Sides{&region}, reference);
        bound.emplace_back(Sides{&region}, reference);
      }

    for (unsigned int i = 0; i < nodes.size() && !regions.empty(); ++i)
      {
        typename ReferenceRegion<dim, Sides>::Nearest best;
        std::size_t                                   home = 0;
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
        // A mesh file rounds its nodes, so those on a side may lie just
        // outside.
        if (best.distance <= 1e-5 * references[home].diameter())
          bound[home].add(i, best.xi, reference);
      }

    return [bound = std::move(bound)](
             const Parameter &mu, std::vector<dealii::Point<dim>> &positions) {
      for (const auto &region : bound)
        region.displace(mu, positions);
    };
  }
} // namespace dtm::internal
