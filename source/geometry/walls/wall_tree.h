// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/walls/wall_piece.h"

#include <limits>
#include <vector>

namespace dtm::internal
{
  /** Finds the nearest of many pieces, in a tree of boxes. Only the constructor
   * allocates. */
  template <int dim>
  class WallTree
  {
  public:
    template <typename Real>
    struct Nearest
    {
      Real squared_distance = std::numeric_limits<double>::infinity();
      Real piece            = 0.;
    };

    explicit WallTree(std::vector<unsigned int> slots_)
      : slots(std::move(slots_))
      , pieces(slots.size() / n_slots)
      , boxes(2 * pieces.size())
    {
      for (unsigned int i = 0; i < pieces.size(); ++i)
        order.push_back(i);
    }

    std::size_t
    size() const
    {
      return pieces.size();
    }

    /** To the coordinates @p x of one node after the other. */
    void
    move(const double *x)
    {
      if (!pieces.empty())
        fit({0, 0, static_cast<unsigned int>(size())}, x);
      is_sorted = true;
    }

    /** The nearest piece to @p x, unless the one @p found before is nearer. */
    template <typename Real>
    Nearest<Real>
    nearest(const std::array<Real, dim> &x, Nearest<Real> found = {}) const
    {
      std::array<Branch, 33> waiting;
      std::size_t            n_waiting = pieces.empty() ? 0 : 1;
      waiting[0] = {0, 0, static_cast<unsigned int>(size())};
      while (n_waiting > 0)
        {
          const Branch branch = waiting[--n_waiting];
          const Real   gain =
            max(found.squared_distance - boxes[branch.box].squared_distance(x),
                Real(0.));
          if (total(gain) == 0)
            continue;
          if (branch.is_leaf())
            {
              const Real square      = pieces[branch.begin].squared_distance(x);
              found.piece            = select(square < found.squared_distance,
                                   Real(double(order[branch.begin])),
                                   found.piece);
              found.squared_distance = min(found.squared_distance, square);
              continue;
            }
          auto [near, far] = branch.halves();
          if (total(boxes[far.box].squared_distance(x) -
                    boxes[near.box].squared_distance(x)) < 0)
            std::swap(near, far);
          waiting[n_waiting++] = far;
          waiting[n_waiting++] = near;
        }
      return found;
    }

  private:
    static constexpr std::size_t n_slots = slots_per_wall_piece(dim);

    /** A range of `order`, and the place of its box. */
    struct Branch
    {
      bool
      is_leaf() const
      {
        return end == begin + 1;
      }

      std::pair<Branch, Branch>
      halves() const
      {
        const unsigned int half = (end - begin) / 2;
        return {{box + 1, begin, begin + half},
                {box + 2 * half, begin + half, end}};
      }

      unsigned int box, begin, end;
    };

    template <typename Real>
    static double
    total(const Real &x)
    {
      if constexpr (n_lanes<Real> == 1)
        return x;
      else
        return sum_of_lanes(x);
    }

    void
    fit(const Branch &branch, const double *x)
    {
      auto &box = boxes[branch.box];
      if (branch.is_leaf())
        {
          box = pieces[branch.begin].place(
            x, &slots[order[branch.begin] * n_slots]);
          return;
        }
      const auto [first, second] = branch.halves();
      if (!is_sorted)
        split(branch, second.begin, x);
      fit(first, x);
      fit(second, x);
      box = boxes[first.box];
      box.add(boxes[second.box].lower);
      box.add(boxes[second.box].upper);
    }

    /** Across the direction in which the pieces lie farthest apart. */
    void
    split(const Branch &branch, const unsigned int middle, const double *x)
    {
      const auto along = [&](const int d) {
        return [this, x, d](const unsigned int a, const unsigned int b) {
          return corner(a, x)[d] < corner(b, x)[d];
        };
      };
      const auto begin = order.begin() + branch.begin,
                 end   = order.begin() + branch.end;
      std::pair widest(0., 0);
      for (int d = 0; d < dim; ++d)
        {
          const auto [low, high] = std::minmax_element(begin, end, along(d));
          widest =
            std::max(widest, {corner(*high, x)[d] - corner(*low, x)[d], d});
        }
      std::nth_element(
        begin, order.begin() + middle, end, along(widest.second));
    }

    const double *
    corner(const unsigned int piece, const double *x) const
    {
      return x + std::size_t(dim) * slots[piece * n_slots];
    }

    std::vector<unsigned int> slots;

    /** In the tree's `order`, which the first shape decides. */
    std::vector<WallPiece<dim>>               pieces;
    std::vector<unsigned int>                 order;
    std::vector<typename WallPiece<dim>::Box> boxes;
    bool                                      is_sorted = false;
  };
} // namespace dtm::internal
