// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/compatibility.h>
#include <dtm/base/errors.h>

#include "base/text/text.h"
#include "geometry/cells/cell_locator.h"

#include <deal.II/grid/tria.h>
#include <deal.II/numerics/rtree.h>

// Faults of a mesh that no single cell shows.

namespace dtm::internal
{
  /** Cells on the two sides of a face go around it in opposite senses. */
  template <int dim>
  void
  check_overlaps(const std::vector<dealii::Point<dim>>    &vertices,
                 const std::vector<dealii::CellData<dim>> &cells)
  {
    const std::size_t n      = cells.front().vertices.size();
    const auto        cycles = split(
      dim == 2 ? (n == 3 ? "01 12 20" : "01 13 32 20") :
                 (n == 4 ? "021 013 032 123" : "0462 1375 0154 2673 0231 4576"),
      ' ');
    std::vector<std::vector<unsigned int>> faces;
    for (const auto &cell : cells)
      for (const std::string &cycle : cycles)
        {
          std::vector<unsigned int> &face = faces.emplace_back();
          for (const char digit : cycle)
            face.push_back(cell.vertices[digit - '0']);
          if (dim == 3)
            std::rotate(face.begin(),
                        std::min_element(face.begin(), face.end()),
                        face.end());
        }
    std::sort(faces.begin(), faces.end());
    if (const auto twice = std::adjacent_find(faces.begin(), faces.end());
        twice != faces.end())
      throw InputError(
        concat("has degenerate cells: they overlap, or are folded over, at (",
               vertices[twice->front()],
               "). Mend the mesh there."));
  }

  template <int dim>
  struct Overlap
  {
    dealii::Point<dim> place;

    /** Two meshes of one curved surface cut each other, but not this far. */
    bool is_deep;
  };

  /** A point near the boundary that lies in two cells. @p locator has them all.
   */
  template <int dim>
  std::optional<Overlap<dim>>
  find_overlap(const dealii::Triangulation<dim> &triangulation,
               const CellLocator<dim>           &locator)
  {
    // As shares of the way from a point on a cell's boundary to its centre.
    constexpr double shallow = 1e-3, deep = 0.1;

    std::optional<Overlap<dim>> found;
    const auto probe = [&](const auto &cell, const dealii::Point<dim> &xi) {
      const auto is_neighbor = [&](const unsigned int k) {
        const typename dealii::Triangulation<dim>::cell_iterator other(
          &triangulation, 0, k);
        for (const unsigned int v : cell->vertex_indices())
          for (const unsigned int w : other->vertex_indices())
            if (cell->vertex_index(v) == other->vertex_index(w))
              return true;
        return false;
      };
      dealii::Point<dim> centre;
      for (const unsigned int v : cell->vertex_indices())
        centre +=
          unit_vertex<dim>(cell->reference_cell(), v) / cell->n_vertices();
      for (const double depth : {shallow, deep})
        {
          if (found && found->is_deep)
            return;
          const auto x = locator.point_at(
            {unsigned(cell->index()), xi + depth * (centre - xi)});
          const auto near = locator.candidates(x);
          if (std::none_of(near.begin(), near.end(), [&](const unsigned int k) {
                return !is_neighbor(k) && locator.find_in(k, x, 0);
              }))
            return;
          found = {x, depth == deep};
        }
    };

    std::vector<bool> is_probed(triangulation.n_vertices(), false);
    for (const auto &cell : triangulation.cell_iterators_on_level(0))
      for (const unsigned int f : cell->face_indices())
        if (cell->at_boundary(f))
          {
            const auto         type = cell->reference_cell();
            const auto         face = type.face_reference_cell(f);
            dealii::Point<dim> middle;
            for (const unsigned int i : face.vertex_indices())
              {
                const unsigned int v = face_vertex(type, f, i);
                middle += unit_vertex<dim>(type, v) / face.n_vertices();
                if (!is_probed[cell->vertex_index(v)])
                  probe(cell, unit_vertex<dim>(type, v));
                is_probed[cell->vertex_index(v)] = true;
              }
            probe(cell, middle);
          }
    return found;
  }

  /** A boundary vertex on another one, or in the middle of a boundary edge.
   */
  template <int dim>
  std::optional<dealii::Point<dim>>
  find_slit(const dealii::Triangulation<dim> &triangulation)
  {
    if constexpr (dim > 1)
      {
        std::set<unsigned int>                             ends;
        std::vector<std::pair<dealii::Point<dim>, double>> places;
        std::vector<dealii::Point<dim>>                    points;
        for (const auto &cell : triangulation.active_cell_iterators())
          for (const auto &face : cell->face_iterators())
            for (unsigned int v = 0;
                 face->at_boundary() && v < face->n_vertices();
                 ++v)
              {
                const double reach =
                  1e-6 * face->vertex(0).distance(face->vertex(1));
                if (ends.insert(face->vertex_index(v)).second)
                  points.push_back(face->vertex(v));
                places.emplace_back(face->vertex(v), -reach);
                for (unsigned int w = 0; w < v; ++w)
                  places.emplace_back((face->vertex(v) + face->vertex(w)) / 2,
                                      reach);
              }

        // A vertex, marked by its sign, finds itself first.
        const auto tree = dealii::pack_rtree(points);
        for (const auto &[x, reach] : places)
          {
            points.clear();
            tree.query(boost::geometry::index::nearest(x, reach < 0 ? 2 : 1),
                       std::back_inserter(points));
            if (std::max(x.distance(points.front()),
                         x.distance(points.back())) < std::abs(reach))
              return x;
          }
      }
    return std::nullopt;
  }
} // namespace dtm::internal
