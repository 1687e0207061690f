// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/tuned/point_tables.h"

namespace dtm::internal
{
  /** Whether no term moves any of @p n nodes from @p slots on. */
  inline bool
  are_fixed(const Matrix       &terms,
            const int           dim,
            const unsigned int *slots,
            const std::size_t   n)
  {
    return terms.size() > 0 &&
           std::all_of(slots, slots + n, [&](const Index node) {
             return (terms.block(dim * node, 1, dim, terms.cols() - 1)
                       .array() == 0)
               .all();
           });
  }

  /** The walls of a plane domain, for their distance from a point in each lane.
   */
  class WallSegments
  {
  public:
    explicit WallSegments(const TabulatedNodes &walls)
      : move_ends(walls.move)
    {
      for (std::size_t i = 0; i < walls.slots.size(); i += 2)
        {
          const bool is_fixed = are_fixed(walls.terms, 2, &walls.slots[i], 2);
          segments.insert(is_fixed ? segments.begin() : segments.end(),
                          Segment{{walls.slots[i], walls.slots[i + 1]}});
          n_fixed += is_fixed ? 1 : 0;
        }
    }

    bool
    is_empty() const
    {
      return segments.empty();
    }

    void
    move(const Shape &shape)
    {
      const double *const x = move_ends(shape);
      for (Segment &segment : segments)
        {
          for (std::size_t d = 0; d < 2; ++d)
            {
              segment.start[d] = x[2 * segment.ends[0] + d];
              segment.span[d]  = x[2 * segment.ends[1] + d] - segment.start[d];
            }
          segment.inverse_square = 1 / (segment.span[0] * segment.span[0] +
                                        segment.span[1] * segment.span[1]);
        }
    }

    /** The square of the distance from those that no term moves. */
    template <typename Real>
    Real
    square_to_fixed(const Real &x, const Real &y) const
    {
      return least_square(0, n_fixed, x, y);
    }

    template <typename Real>
    Real
    square_to_moving(const Real &x, const Real &y) const
    {
      return least_square(n_fixed, segments.size(), x, y);
    }

  private:
    struct Segment
    {
      std::array<std::size_t, 2> ends;
      std::array<double, 2>      start          = {};
      std::array<double, 2>      span           = {};
      double                     inverse_square = 0;
    };

    template <typename Real>
    Real
    least_square(const std::size_t begin,
                 const std::size_t end,
                 const Real       &x,
                 const Real       &y) const
    {
      Real least = std::numeric_limits<double>::infinity();
      for (std::size_t s = begin; s < end; ++s)
        {
          const auto &[ends, start, span, inverse_square] = segments[s];
          Real       dx = x - start[0], dy = y - start[1];
          const Real along =
            min(max((dx * span[0] + dy * span[1]) * inverse_square, Real(0.)),
                Real(1.));
          dx -= along * span[0];
          dy -= along * span[1];
          least = min(least, dx * dx + dy * dy);
        }
      return least;
    }

    std::function<const double *(const Shape &)> move_ends;

    /** The fixed ones come first. */
    std::vector<Segment> segments;
    std::size_t          n_fixed = 0;
  };
} // namespace dtm::internal
