// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/cells/interior_face.h"

#include <dtm/base/compatibility.h>
#include <dtm/detail/cell_label.h>

namespace dtm::internal
{
  namespace
  {
    /** Where a vertex of the mesh lies in a cell that has it on its face. */
    template <int dim>
    unsigned int
    corner_code(const CellIterator<dim> &cell,
                const unsigned int       face,
                const unsigned int       vertex)
    {
      const auto mean_of = [&](const auto &object) {
        unsigned int sum = 0;
        for (const unsigned int v : cell->vertex_indices())
          for (const unsigned int w : object->vertex_indices())
            if (cell->vertex_index(v) == object->vertex_index(w))
              for (unsigned int d = 0, digit = 1; d < dim; ++d, digit *= 3)
                sum += unit_vertex<dim>(cell->reference_cell(), v)[d] > 0 ?
                         2 * digit :
                         0;
        return sum / object->n_vertices();
      };

      for (const unsigned int v : cell->vertex_indices())
        if (cell->vertex_index(v) == vertex)
          {
            const auto   xi   = unit_vertex<dim>(cell->reference_cell(), v);
            unsigned int code = 0;
            for (int d = dim - 1; d >= 0; --d)
              code = 3 * code + (xi[d] > 0 ? 2 : 0);
            return code;
          }
      if constexpr (dim == 3)
        for (const unsigned int l : cell->line_indices())
          if (const auto line = cell->line(l);
              line->has_children() && line->child(0)->vertex_index(1) == vertex)
            return mean_of(line);
      if constexpr (dim > 1)
        return mean_of(cell->face(face));
      else
        return 0;
    }
  } // namespace

  template <int dim>
  std::vector<InteriorFace>
  interior_faces(const std::vector<CellIterator<dim>> &cells)
  {
    std::map<CellIterator<dim>, unsigned int> positions;
    for (unsigned int k = 0; k < cells.size(); ++k)
      positions[cells[k]] = k;

    std::vector<InteriorFace> faces;
    for (const auto &cell : cells)
      for (const unsigned int f : cell->face_indices())
        {
          if (cell->at_boundary(f) || cell->neighbor(f)->has_children())
            continue;
          const CellIterator<dim> other = cell->neighbor(f);
          if (other->is_artificial() || (cell->is_ghost() && other->is_ghost()))
            continue;
          // Between equals, the choice must not depend on the partition.
          if (!cell->neighbor_is_coarser(f) &&
              CellLabel::of<dim>(other).id < CellLabel::of<dim>(cell).id)
            continue;

          InteriorFace face{{positions[cell], positions[other]}, {}};
          const auto   type = cell->reference_cell();
          for (const unsigned int v :
               type.face_reference_cell(f).vertex_indices())
            {
              const unsigned int vertex =
                cell->vertex_index(face_vertex(type, f, v));
              face.corners[0][v] = corner_code<dim>(cell, f, vertex);
              face.corners[1][v] = corner_code<dim>(
                other, dim > 1 ? cell->neighbor_face_no(f) : 0, vertex);
            }
          faces.push_back(face);
        }
    return faces;
  }

  template std::vector<InteriorFace>
  interior_faces<1>(const std::vector<CellIterator<1>> &);
  template std::vector<InteriorFace>
  interior_faces<2>(const std::vector<CellIterator<2>> &);
  template std::vector<InteriorFace>
  interior_faces<3>(const std::vector<CellIterator<3>> &);
} // namespace dtm::internal
