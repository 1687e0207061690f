// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry.h"

#include <dtm/geometry/gordon_hall.h>

#include <deal.II/grid/manifold.h>

#include <numeric>

namespace airfoil
{
  using namespace dealii;

  namespace
  {
    constexpr double x_min               = -2;
    constexpr double x_max               = 6;
    constexpr double reference_thickness = 0.12;

    /** The NACA profile by t = sqrt(x), in which it is smooth at the nose. */
    Point<2>
    profile(const double t, const double signed_thickness)
    {
      const double x = t * t;
      return {x,
              5 * signed_thickness *
                (0.2969 * t +
                 x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x))))};
    }

    /** Bernstein polynomials with these @p heights, times a factor that keeps
     * the nose round and the tail sharp. */
    double
    bumps(const double t, const double *heights, const unsigned int n)
    {
      const double x   = t * t;
      double       sum = 0, term = 1;
      for (unsigned int k = 0; k < n; ++k)
        {
          sum = (1 - x) * sum + term * heights[k];
          term *= x * (n - 1 - k) / (k + 1);
        }
      return t * (1 - x) * sum;
    }

    class ProfileManifold : public ChartManifold<2, 2, 1>
    {
    public:
      explicit ProfileManifold(const double side)
        : side(side)
      {
      }

      std::unique_ptr<Manifold<2>>
      clone() const override
      {
        return std::make_unique<ProfileManifold>(side);
      }

      Point<1>
      pull_back(const Point<2> &x) const override
      {
        return Point<1>(std::sqrt(std::max(x[0], 0.)));
      }

      Point<2>
      push_forward(const Point<1> &t) const override
      {
        return profile(t[0], side * reference_thickness);
      }

    private:
      double side;
    };

    /** The root of an increasing function, by bisection. */
    template <typename Function>
    double
    root(const Function &function, double low, double high)
    {
      for (unsigned int i = 0; i < 60; ++i)
        (function((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
      return high;
    }

    /** n + 1 points from 0 to 1, whose steps grow from @p first, then level
     * off. */
    std::vector<double>
    graded(const unsigned int n, const double first, double growth)
    {
      const auto points = [&](const double factor, const double cap) {
        std::vector<double> sums(n + 1, 0.);
        for (unsigned int i = 0; i < n; ++i)
          sums[i + 1] = sums[i] + std::min(first * std::pow(factor, i), cap);
        return sums;
      };
      growth =
        root([&](const double factor) { return points(factor, 1).back() - 1; },
             growth,
             1e3);
      auto result = points(
        growth,
        root([&](const double cap) { return points(growth, cap).back() - 1; },
             0,
             1));
      const double total = result.back();
      for (double &x : result)
        x /= total;
      return result;
    }

    /** The upper half of the mesh, as straight rays out to the box. */
    std::vector<std::vector<Point<2>>>
    upper_rays(const MeshSizes &sizes)
    {
      std::vector<Point<2>> feet;
      const auto from_tip = graded(sizes.profile_cells, sizes.tip_size / 2, 2);
      for (auto s = from_tip.rbegin(); s != from_tip.rend(); ++s)
        feet.push_back(profile(1 - *s, reference_thickness));
      feet.pop_back();
      for (const double s :
           graded(sizes.wake_cells, sizes.tip_size / (x_max - 1), 2))
        feet.emplace_back(1 + s * (x_max - 1), 0);

      const unsigned int                 last   = feet.size() - 1;
      const unsigned int                 corner = (sizes.profile_cells + 1) / 2;
      std::vector<std::vector<Point<2>>> rays(feet.size());
      for (unsigned int i = 0; i <= last; ++i)
        {
          const Point<2> head =
            i <= corner ?
              Point<2>(x_min, half_height * i / corner) :
              Point<2>(x_min + (x_max - x_min) * (i - corner) / (last - corner),
                       half_height);
          // The first layer is about half as thick as its cells are long.
          const double spacing =
            feet[std::min(i + 1, last)].distance(feet[std::max(i, 1U) - 1]) /
            (i == 0 || i == last ? 1 : 2);
          for (const double s : graded(
                 sizes.layers, 0.6 * spacing / head.distance(feet[i]), 1.7))
            rays[i].push_back((1 - s) * feet[i] + s * head);
        }
      return rays;
    }

    /** Along the shorter diagonals. */
    std::vector<CellData<2>>
    cut_in_two(const std::vector<CellData<2>> &quadrilaterals,
               const std::vector<Point<2>>    &vertices)
    {
      std::vector<CellData<2>> triangles;
      for (const CellData<2> &cell : quadrilaterals)
        {
          const auto &v   = cell.vertices;
          const auto  add = [&](const unsigned int a,
                               const unsigned int b,
                               const unsigned int c) {
            triangles.emplace_back(3).vertices = {v[a], v[b], v[c]};
          };
          if (vertices[v[0]].distance(vertices[v[3]]) <
              vertices[v[1]].distance(vertices[v[2]]))
            {
              add(0, 1, 3);
              add(0, 3, 2);
            }
          else
            {
              add(0, 1, 2);
              add(1, 3, 2);
            }
        }
      return triangles;
    }

    void
    mark_boundaries(Triangulation<2> &triangulation)
    {
      for (const auto &face : triangulation.active_face_iterators())
        if (face->at_boundary())
          {
            const Point<2> center = face->center();
            if (center.norm() < 1.5)
              {
                face->set_boundary_id(body);
                face->set_manifold_id(center[1] > 0 ? 1 : 0);
              }
            else
              face->set_boundary_id(center[0] < x_min + 1e-9 ? inflow :
                                                               far_field);
          }
      triangulation.set_manifold(0, ProfileManifold(-1));
      triangulation.set_manifold(1, ProfileManifold(1));
    }

    /**
     * One side of the airfoil, out to a quarter circle around the trailing
     * edge. The region leaves the nose along the normal. Along x = 0, which is
     * tangent to the nose, the map would not be Lipschitz.
     */
    dtm::GordonHallMap::Region
    region(const double       side,
           const unsigned int thickness,
           const unsigned int n_bumps)
    {
      static constexpr double    radius = 2.9;
      dtm::GordonHallMap::Region result;
      result.corners = [=](const dtm::Parameter &) {
        return std::array<Point<2>, 4>{
          {{0, 0}, {1, 0}, {1 - radius, 0}, {1, side * radius}}};
      };
      result.edges[2].curve = [=](const double t, const dtm::Parameter &mu) {
        return profile(t, side * mu[thickness]) +
               Point<2>(
                 0,
                 side * bumps(t,
                              mu.data() + 4 + std::size_t(thickness) * n_bumps,
                              n_bumps));
      };
      result.edges[3].curve = [=](const double t, const dtm::Parameter &) {
        return Point<2>(1 - radius * std::cos(numbers::PI_2 * t),
                        side * radius * std::sin(numbers::PI_2 * t));
      };
      result.edges[3].moves = false;
      return result;
    }
  } // namespace

  void
  make_c_grid(const MeshSizes &sizes, Triangulation<2> &triangulation)
  {
    const auto            rays = upper_rays(sizes);
    std::vector<Point<2>> vertices;
    std::map<std::tuple<int, unsigned int, unsigned int>, unsigned int> numbers;
    const auto                                                          vertex =
      [&](const int side, const unsigned int i, const unsigned int j) {
        const bool on_axis = i == 0 || (j == 0 && i >= sizes.profile_cells);
        const auto [entry, is_new] =
          numbers.try_emplace({on_axis ? 0 : side, i, j}, vertices.size());
        if (is_new)
          vertices.emplace_back(rays[i][j][0], side * rays[i][j][1]);
        return entry->second;
      };

    std::vector<CellData<2>> cells;
    for (unsigned int i = 0; i + 1 < rays.size(); ++i)
      for (unsigned int j = 0; j < sizes.layers; ++j)
        {
          cells.emplace_back().vertices = {vertex(1, i, j),
                                           vertex(1, i + 1, j),
                                           vertex(1, i, j + 1),
                                           vertex(1, i + 1, j + 1)};
          // Mirrored by swapping the directions, which keeps the edges' sense.
          cells.emplace_back().vertices = {vertex(-1, i, j),
                                           vertex(-1, i, j + 1),
                                           vertex(-1, i + 1, j),
                                           vertex(-1, i + 1, j + 1)};
        }
    if (sizes.has_triangles)
      cells = cut_in_two(cells, vertices);
    triangulation.create_triangulation(vertices, cells, SubCellData());
    mark_boundaries(triangulation);
  }

  std::shared_ptr<const dtm::ShapeMap<2>>
  shape_map(const unsigned int n_bumps)
  {
    dtm::Parameter reference(4 + 2 * n_bumps);
    reference[0] = reference[1] = reference_thickness;
    return std::make_shared<dtm::GordonHallMap>(
      std::vector{region(-1, 0, n_bumps), region(1, 1, n_bumps)}, reference);
  }
} // namespace airfoil
