// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/simd.h>

#include <algorithm>
#include <array>

namespace dtm::internal
{
  /**
   * A wall consists of quadratic segments or triangles, since a chord's sagitta
   * can span many layers of cells. Each has a slot for each of its `dim`
   * corners, and then for the middle of each edge. That of a straight edge
   * repeats the edge's first corner.
   */
  constexpr unsigned int
  slots_per_wall_piece(const unsigned int dim)
  {
    return dim * (dim + 1) / 2;
  }

  /** The corners of a piece's edges. A segment has the first alone. */
  constexpr std::array<std::array<unsigned int, 2>, 3> wall_piece_edges{
    {{0, 1}, {0, 2}, {1, 2}}};

  /** One such piece, over the unit simplex. `Real` is a number or a Pack. */
  template <int dim>
  class WallPiece
  {
  public:
    template <typename Real>
    using Vector = std::array<Real, dim>;

    struct Box
    {
      void
      add(const Vector<double> &x)
      {
        for (int d = 0; d < dim; ++d)
          {
            lower[d] = std::min(lower[d], x[d]);
            upper[d] = std::max(upper[d], x[d]);
          }
      }

      template <typename Real>
      Real
      squared_distance(const Vector<Real> &x) const
      {
        Real square = 0.;
        for (int d = 0; d < dim; ++d)
          {
            const Real gap =
              max(max(lower[d] - x[d], x[d] - upper[d]), Real(0.));
            square += gap * gap;
          }
        return square;
      }

      Vector<double> lower;
      Vector<double> upper;
    };

    /** Takes its nodes from the coordinates @p x. Returns a box around it. */
    Box
    place(const double *x, const unsigned int *slots)
    {
      const auto node = [&](const unsigned int i) {
        Vector<double> point;
        std::copy_n(x + std::size_t(dim) * slots[i], dim, point.begin());
        return point;
      };
      origin = node(0);
      Box box{origin, origin};
      for (int k = 0; k < n; ++k)
        {
          box.add(node(1 + k));
          for (int d = 0; d < dim; ++d)
            spans[k][d] = node(1 + k)[d] - origin[d];
        }

      is_straight = true;
      std::array<Vector<double>, 3> bulges{};
      for (unsigned int e = 0; dim + e < slots_per_wall_piece(dim); ++e)
        if (const auto [a, b] = wall_piece_edges[e]; slots[dim + e] != slots[a])
          {
            is_straight            = false;
            Vector<double> control = node(dim + e);
            for (int d = 0; d < dim; ++d)
              {
                bulges[e][d] = control[d] - (node(a)[d] + node(b)[d]) / 2;
                control[d] += bulges[e][d];
              }
            box.add(control);
          }
      for (int k = 0; k < n; ++k)
        for (int d = 0; d < dim; ++d)
          {
            slopes[k][d] = spans[k][d] + 4 * bulges[k][d];
            for (int l = 0; l < n; ++l)
              bends[k][l][d] =
                4 * ((k == l ? 0 : bulges[2][d]) - bulges[k][d] - bulges[l][d]);
          }
      return box;
    }

    template <typename Real>
    Real
    squared_distance(Vector<Real> x) const
    {
      for (int d = 0; d < dim; ++d)
        x[d] -= origin[d];
      Quadratic<Real> flat;
      for (int k = 0; k < n; ++k)
        {
          flat.pull[k] = dot(x, spans[k]);
          for (int l = 0; l < n; ++l)
            flat.metric[k][l] = dot(spans[k], spans[l]);
        }
      Unit<Real> foot = flat.minimizer();
      for (unsigned int step = 0; step < 3 && !is_straight; ++step)
        foot = newton_model(x, foot).minimizer();
      const Vector<Real> gap = gap_from(x, foot);
      return dot(gap, gap);
    }

  private:
    static constexpr int n = dim - 1;

    template <typename Real>
    using Unit = std::array<Real, n>;

    /** s . metric s / 2 - pull . s, on the unit simplex. */
    template <typename Real>
    struct Quadratic
    {
      Real
      determinant() const
      {
        if constexpr (n == 2)
          return metric[0][0] * metric[1][1] - metric[0][1] * metric[0][1];
        return metric[0][0];
      }

      Unit<Real>
      minimizer() const
      {
        const auto clamp = [](const Real &s) {
          return min(max(s, Real(0.)), Real(1.));
        };
        if constexpr (n == 0)
          return {};
        else if constexpr (n == 1)
          return {clamp(pull[0] / metric[0][0])};
        else
          {
            // The free minimum if it lies inside, and else the best edge's.
            const Real &a = metric[0][0], &b = metric[0][1], &c = metric[1][1];
            const Real  inverse = 1. / determinant();
            const Real  s       = (c * pull[0] - b * pull[1]) * inverse;
            const Real  t       = (a * pull[1] - b * pull[0]) * inverse;
            const Real  across =
              clamp((pull[0] - pull[1] + c - b) / (a + c - 2. * b));

            Unit<Real> best{across, 1. - across};
            const auto value = [&](const Unit<Real> &u) {
              return u[0] * (0.5 * a * u[0] + b * u[1] - pull[0]) +
                     u[1] * (0.5 * c * u[1] - pull[1]);
            };
            const auto take = [&](const auto &condition, const Unit<Real> &u) {
              for (int k = 0; k < n; ++k)
                best[k] = select(condition, u[k], best[k]);
            };
            const Unit<Real> on_first{clamp(pull[0] / a), Real(0.)};
            const Unit<Real> on_second{Real(0.), clamp(pull[1] / c)};
            take(value(on_first) < value(best), on_first);
            take(value(on_second) < value(best), on_second);
            take(s >= 0. && t >= 0. && s + t <= 1., {s, t});
            return best;
          }
      }

      std::array<Unit<Real>, n> metric;
      Unit<Real>                pull;
    };

    template <typename Real, typename Other>
    static Real
    dot(const Vector<Real> &a, const Vector<Other> &b)
    {
      Real sum = a[0] * b[0];
      for (int d = 1; d < dim; ++d)
        sum += a[d] * b[d];
      return sum;
    }

    template <typename Real>
    Vector<Real>
    gap_from(Vector<Real> x, const Unit<Real> &s) const
    {
      for (int k = 0; k < n; ++k)
        for (int d = 0; d < dim; ++d)
          {
            Real secant = slopes[k][d];
            for (int l = 0; l < n; ++l)
              secant += 0.5 * bends[k][l][d] * s[l];
            x[d] -= secant * s[k];
          }
      return x;
    }

    /** Of half the squared distance, near @p s. Where that is far from convex,
     * it is Gauss and Newton's. */
    template <typename Real>
    Quadratic<Real>
    newton_model(const Vector<Real> &x, const Unit<Real> &s) const
    {
      const Vector<Real>          gap = gap_from(x, s);
      std::array<Vector<Real>, n> tangents;
      for (int k = 0; k < n; ++k)
        for (int d = 0; d < dim; ++d)
          {
            tangents[k][d] = slopes[k][d];
            for (int l = 0; l < n; ++l)
              tangents[k][d] += bends[k][l][d] * s[l];
          }
      Quadratic<Real> plain, model;
      for (int k = 0; k < n; ++k)
        for (int l = 0; l < n; ++l)
          {
            plain.metric[k][l] = dot(tangents[k], tangents[l]);
            model.metric[k][l] = plain.metric[k][l] - dot(gap, bends[k][l]);
          }
      if constexpr (n > 0)
        {
          const auto is_convex =
            model.metric[0][0] > 0. &&
            model.determinant() > 0.1 * plain.determinant();
          for (int k = 0; k < n; ++k)
            {
              model.pull[k] = dot(gap, tangents[k]);
              for (int l = 0; l < n; ++l)
                {
                  model.metric[k][l] =
                    select(is_convex, model.metric[k][l], plain.metric[k][l]);
                  model.pull[k] += model.metric[k][l] * s[l];
                }
            }
        }
      return model;
    }

    Vector<double> origin;

    /** To the other corners. */
    std::array<Vector<double>, n> spans;

    /** The first derivatives at the origin, and the second. */
    std::array<Vector<double>, n>                slopes;
    std::array<std::array<Vector<double>, n>, n> bends;

    bool is_straight;
  };
} // namespace dtm::internal
