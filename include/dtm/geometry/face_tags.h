// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/base/types.h>

#include <optional>

// deal.II lets no interior face have a boundary id. So such a face carries its
// tag in its manifold id, which refining and partitioning keep.

namespace dtm
{
  /**
   * The manifold id that lets an interior face count as part of boundary @p id,
   * for Dirichlet conditions, reactions, walls and boundary displacements. If
   * the face is @p curved, attach its manifold to the result. @p id is under
   * 2^29, which is not checked.
   * @code
   * cell->face(1)->set_manifold_id(interior_tag(7));
   * problem.dirichlet.push_back({7}); // u = 0 on that face
   * @endcode
   */
  constexpr dealii::types::manifold_id
  interior_tag(const dealii::types::boundary_id id, const bool curved = false)
  {
    return (1U << 30U) + 2 * id + (curved ? 1 : 0);
  }

  namespace internal
  {
    constexpr dealii::types::boundary_id n_interior_tags = 1U << 29U;

    /**
     * The boundary of a cell's face. An interior one has none, unless tagged.
     */
    template <typename Cell>
    dealii::types::boundary_id
    tag_of(const Cell &cell, const unsigned int face)
    {
      if (cell->at_boundary(face))
        return cell->face(face)->boundary_id();
      const auto manifold = cell->face(face)->manifold_id();
      return manifold >= interior_tag(0) &&
                 manifold < interior_tag(n_interior_tags) ?
               (manifold - interior_tag(0)) / 2 :
               dealii::numbers::internal_face_boundary_id;
    }

    /**
     * Whether a sum over faces counts this one here, and not from its
     * other side.
     */
    template <typename Cell>
    bool
    is_counted_from(const Cell &cell, const unsigned int face)
    {
      return cell->at_boundary(face) ||
             (!cell->neighbor(face)->has_children() &&
              (cell->neighbor_is_coarser(face) ||
               cell->id() < cell->neighbor(face)->id()));
    }
  } // namespace internal
} // namespace dtm
