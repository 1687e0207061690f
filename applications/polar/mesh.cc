// SPDX-License-Identifier: LGPL-2.1-or-later

#include "mesh.h"

#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold.h>

namespace polar
{
  using namespace dealii;

  namespace
  {
    /** In chords. A nearer boundary adds to the drag of a lifting profile. */
    constexpr double far_distance = 1000;

    /** By this angle, the thin layers fan out along the wake. */
    constexpr double fan = 0.08;

    /** The length of the cells at the trailing edge, times the density. On a
     * coarse mesh, short ones there make a cold start unstable. */
    double
    trailing_size(const double density)
    {
      return 3e-3 / std::pow(std::min(density, 1.), 2.5);
    }

    class SideManifold : public ChartManifold<2, 2, 2>
    {
    public:
      SideManifold(Profile profile, const Side side)
        : profile(std::move(profile))
        , side(side)
      {
      }

      std::unique_ptr<Manifold<2>>
      clone() const override
      {
        return std::make_unique<SideManifold>(profile, side);
      }

      Point<2>
      pull_back(const Point<2> &x) const override
      {
        const Complex chart = profile.coordinates({x[0], x[1]}, side);
        return {chart.real(), chart.imag()};
      }

      Point<2>
      push_forward(const Point<2> &chart) const override
      {
        const Complex z = profile.point(chart[0], chart[1]);
        return {z.real(), z.imag()};
      }

    private:
      const Profile profile;
      const Side    side;
    };

    types::manifold_id
    manifold_of(const Side side)
    {
      return side == upper ? 1 : 2;
    }

    /** Points from 0 to @p length, about `size(x)` apart. */
    std::vector<double>
    spaced(const double length, const std::function<double(double)> &size)
    {
      constexpr unsigned int substeps = 50;
      std::vector<double>    fine{0};
      while (fine.back() < length)
        fine.push_back(fine.back() + size(fine.back()) / substeps);
      const std::size_t n =
        std::max<std::size_t>((fine.size() + substeps / 2) / substeps, 2);
      std::vector<double> points;
      for (std::size_t i = 0; i <= n; ++i)
        points.push_back(fine[i * (fine.size() - 1) / n] * length /
                         fine.back());
      return points;
    }

    /** The eta of each layer. */
    std::vector<double>
    layers(const Resolution &resolution)
    {
      const auto &[reynolds, is_turbulent, density] = resolution;
      // A fiftieth of a laminar layer. In a turbulent one, the cell's middle
      // node is near y+ = 1.
      double height = std::min(0.1 / std::sqrt(reynolds), 0.01);
      if (is_turbulent)
        height = std::min(height, 2 / (reynolds * friction_velocity(reynolds)));
      // A step in eta is about twice as long in y. Each layer is half as thick
      // again as the last, and far out over twice.
      const double first = height / 2 / std::min(density, 1.);
      return spaced(
        std::sqrt(far_distance), [&, d = density](const double eta) {
          return (0.8 * first + eta * (0.38 + 0.5 * eta / (eta + 1))) / d;
        });
    }

    /** The xi of each line across a side, from the nose. */
    std::vector<double>
    stations(const Profile &profile, const Side side, const double density)
    {
      const double length = std::abs(profile.end(side) - profile.nose);
      const double nose_size =
        0.18 * std::sqrt(std::abs(profile.point(profile.nose) - profile.focus));
      // The cells grow from the nose and from the trailing edge.
      auto xi = spaced(length, [&](const double t) {
        return std::min({nose_size + 0.2 * t,
                         0.045,
                         trailing_size(density) / 2 +
                           0.4 * std::max(length - t, 0.)}) /
               density;
      });
      for (double &t : xi)
        t = profile.nose + side * t;
      return xi;
    }

    /** From the trailing edge to the wake's middle, @p s chords behind it. It
     * leaves between the sides, and then takes a vortex's downwash. */
    std::function<Complex(double)>
    wake_line(const Profile &profile)
    {
      const auto slope = [&](const double from, const double to) {
        Complex step = 0;
        for (const Side side : {upper, lower})
          step += profile.at_station(side, to) - profile.at_station(side, from);
        return step.imag() / step.real();
      };
      const double leaving = slope(0.97, 1), downwash = slope(0.6, 0.9) / 1.5;
      return [=](const double s) {
        constexpr double turning = 0.15, to_vortex = 0.75;
        return Complex(s,
                       (leaving - downwash) * turning *
                           -std::expm1(-s / turning) +
                         downwash * to_vortex * std::log1p(s / to_vortex));
      };
    }

    class MeshBuilder
    {
    public:
      MeshBuilder(const Profile &profile, const Resolution &resolution)
        : profile(profile)
        , density(resolution.density)
        , heights(layers(resolution))
        , behind(spaced(far_distance,
                        [&](const double s) {
                          return (trailing_size(density) +
                                  s * (0.4 + 0.6 * s / (s + 3))) /
                                 density;
                        }))
        , wake(wake_line(profile))
        , n_base(profile.gap > 0 ?
                   2 * std::max(1L,
                                std::lround(density *
                                            std::log10(profile.gap / 1e-5))) :
                   0)
      {
        const Line nose = across_profile(profile.nose);
        add_side(upper, nose);
        add_side(lower, nose);
        add_base_block();
      }

      void
      create(Triangulation<2> &triangulation)
      {
        GridTools::delete_unused_vertices(vertices, cells, faces);
        GridTools::consistently_order_cells(cells);
        triangulation.create_triangulation(vertices, cells, faces);
        for (const Side side : {upper, lower})
          triangulation.set_manifold(manifold_of(side),
                                     SideManifold(profile, side));
        for (const auto &cell : triangulation.active_cell_iterators())
          cell->set_all_manifold_ids(cell->manifold_id());
      }

    private:
      /** Vertices in a row. */
      using Line = std::vector<unsigned int>;

      unsigned int
      add_vertex(const Complex &z)
      {
        vertices.emplace_back(z.real(), z.imag());
        return vertices.size() - 1;
      }

      void
      add_face(const unsigned int a, const unsigned int b, const BoundaryId id)
      {
        CellData<1> &face = faces.boundary_lines.emplace_back();
        face.vertices     = {a, b};
        face.boundary_id  = id;
      }

      /** Between two lines, of which the second lies to the right. */
      void
      add_cells(const Line &left, const Line &right, const Side side)
      {
        for (std::size_t j = 0; j + 1 < left.size(); ++j)
          {
            CellData<2> &cell = cells.emplace_back();
            cell.vertices     = {left[j], right[j], left[j + 1], right[j + 1]};
            cell.manifold_id  = manifold_of(side);
          }
      }

      void
      add_faces(const Line &line, const BoundaryId id)
      {
        for (std::size_t j = 0; j + 1 < line.size(); ++j)
          add_face(line[j], line[j + 1], id);
      }

      Line
      across_profile(const double xi)
      {
        Line line;
        for (const double eta : heights)
          line.push_back(add_vertex(profile.point(xi, eta)));
        return line;
      }

      Line
      across_wake(const Side side, const double s)
      {
        const double  spread = fan * s / double(heights.size() - 1);
        const Complex seam   = profile.point(profile.end(side)) + wake(s) +
                             Complex(0, side * spread * n_base / 2);
        const Complex root = profile.unwrapped(seam, side);
        Line          line;
        for (std::size_t j = 0; j < heights.size(); ++j)
          {
            const double eta =
              heights[j] + double(j) * spread / (2 * std::abs(root));
            line.push_back(
              add_vertex(profile.focus + std::pow(root + Complex(0, eta), 2)));
          }
        return line;
      }

      void
      add_side(const Side side, Line last)
      {
        const auto xi   = stations(profile, side, density);
        Line      &seam = side == upper ? upper_seam : lower_seam;
        for (std::size_t i = 1; i + 1 < xi.size() + behind.size(); ++i)
          {
            const bool is_on_profile = i < xi.size();
            Line       next          = is_on_profile ?
                                         across_profile(xi[i]) :
                                         across_wake(side, behind[i + 1 - xi.size()]);
            if (i + 1 >= xi.size())
              {
                if (side == lower && n_base == 0)
                  next[0] = upper_seam[seam.size()];
                seam.push_back(next[0]);
              }
            add_cells(
              side == upper ? last : next, side == upper ? next : last, side);
            if (is_on_profile)
              add_face(last[0], next[0], surface);
            last = std::move(next);
          }
        add_faces(last, outflow);
      }

      /** Behind a blunt trailing edge, between the two seams. */
      void
      add_base_block()
      {
        Line last;
        for (std::size_t i = 0; i < behind.size() && n_base > 0; ++i)
          {
            const Point<2> from = vertices[lower_seam[i]];
            const Point<2> to   = vertices[upper_seam[i]];
            Line           next{lower_seam[i]};
            for (long j = 1; j < n_base; ++j)
              {
                // Finer at the corners, and even where the fan has taken over.
                const double even = double(j) / double(n_base);
                const double tight =
                  0.5 + 0.5 * std::tanh(2.5 * (2 * even - 1)) / std::tanh(2.5);
                const double share =
                  even + (tight - even) * profile.gap / from.distance(to);
                const Point<2> x = from + share * (to - from);
                next.push_back(add_vertex({x[0], x[1]}));
              }
            next.push_back(upper_seam[i]);
            if (i == 0)
              add_faces(next, base);
            else
              add_cells(last, next, upper);
            last = std::move(next);
          }
        add_faces(last, outflow);
      }

      const Profile                       &profile;
      const double                         density;
      const std::vector<double>            heights;
      const std::vector<double>            behind;
      const std::function<Complex(double)> wake;
      const long                           n_base;

      std::vector<Point<2>>    vertices;
      std::vector<CellData<2>> cells;
      SubCellData              faces;
      Line                     upper_seam;
      Line                     lower_seam;
    };
  } // namespace

  void
  make_c_mesh(const Profile    &profile,
              const Resolution &resolution,
              Triangulation<2> &triangulation)
  {
    MeshBuilder(profile, resolution).create(triangulation);
  }
} // namespace polar
