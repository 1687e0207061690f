// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/cell_label.h>
#include <dtm/detail/point_operator.h>

#include <map>

namespace dtm::internal
{
  /** A cell for each lane of a vector register, or the same face of each. */
  template <unsigned int lanes>
  struct Batch
  {
    /** Spare lanes repeat the last. */
    std::array<unsigned int, lanes> cells;
    unsigned int                    n_cells;

    /** In the list that make_sites() gives. */
    unsigned int site;
    unsigned int boundary_id;

    /** The pack of `value(cell)`. */
    template <typename Function>
    Pack<lanes>
    gather(const Function &value) const
    {
      return Pack<lanes>::generate(
        [&](const unsigned int l) -> double { return value(cells[l]); });
    }
  };

  /** The cells from @p begin up to @p end, then their faces that have terms. */
  template <unsigned int lanes, int dim>
  std::vector<Batch<lanes>>
  make_batches(const std::vector<CellLabel> &labels,
               const unsigned int            begin,
               const unsigned int            end,
               const PointOperator<dim>     &physics)
  {
    constexpr unsigned int inside = dealii::numbers::internal_face_boundary_id;

    std::map<std::pair<unsigned int, unsigned int>, std::vector<unsigned int>>
          groups;
    auto &all = groups[{0, inside}];
    for (unsigned int k = begin; k < end; ++k)
      {
        all.push_back(k);
        for (unsigned int f = 0; f < labels[k].boundary_ids.size(); ++f)
          if (const unsigned int id = labels[k].boundary_ids[f];
              id != inside && physics.acts_on_boundary(id))
            groups[{1 + f, id}].push_back(k);
      }

    std::vector<Batch<lanes>> batches;
    for (const auto &[key, cells] : groups)
      for (unsigned int first = 0; first < cells.size(); first += lanes)
        {
          const unsigned int n =
            std::min<std::size_t>(lanes, cells.size() - first);
          batches.push_back({{}, n, key.first, key.second});
          for (unsigned int l = 0; l < lanes; ++l)
            batches.back().cells[l] = cells[first + std::min(l, n - 1)];
        }
    return batches;
  }
} // namespace dtm::internal
