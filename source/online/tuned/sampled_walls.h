// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/walls/wall_tree.h"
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

  /** The walls near a rule's points, with those apart that no term moves. */
  template <int dim>
  class SampledWalls
  {
  public:
    explicit SampledWalls(const TabulatedNodes &walls)
      : fixed(slots_of(walls, true))
      , moving(slots_of(walls, false))
      , move_nodes(walls.move)
    {
    }

    bool
    is_empty() const
    {
      return fixed.size() + moving.size() == 0;
    }

    /** Those that are fixed stay, if the caller @p keeps_fixed. */
    void
    move(const Shape &shape, const bool keeps_fixed)
    {
      const double *const x = move_nodes(shape);
      moving.move(x);
      if (!keeps_fixed)
        fixed.move(x);
    }

    WallTree<dim> fixed;
    WallTree<dim> moving;

  private:
    static std::vector<unsigned int>
    slots_of(const TabulatedNodes &walls, const bool of_fixed)
    {
      constexpr unsigned int    n = slots_per_wall_piece(dim);
      std::vector<unsigned int> slots;
      for (std::size_t i = 0; i < walls.slots.size(); i += n)
        if (const unsigned int *piece = &walls.slots[i];
            are_fixed(walls.terms, dim, piece, n) == of_fixed)
          slots.insert(slots.end(), piece, piece + n);
      return slots;
    }

    std::function<const double *(const Shape &)> move_nodes;
  };
} // namespace dtm::internal
