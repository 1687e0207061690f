// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/compatibility.h>
#include <dtm/online/reduced_triangulation.h>

namespace dtm::internal
{
  template <int dim>
  void
  make_reduced_triangulation(const CellSample            &sample,
                             const dealii::ReferenceCell &cell_type,
                             dealii::Triangulation<dim>  &triangulation)
  {
    const std::size_t n_nodes = sample.nodes.slots.size() / sample.n_cells();
    std::vector<dealii::Point<dim>>    vertices;
    std::vector<dealii::CellData<dim>> cells(
      sample.n_cells(), dealii::CellData<dim>(cell_type.n_vertices()));
    for (unsigned int k = 0; k < sample.n_cells(); ++k)
      {
        cells[k].material_id = sample.labels[k].material_id;
        // A Lagrange element's first nodes are the vertices.
        for (const unsigned int v : cell_type.vertex_indices())
          {
            cells[k].vertices[v] = vertices.size();
            std::copy_n(
              sample.nodes.points.col(sample.nodes.slots[k * n_nodes + v])
                .data(),
              dim,
              &vertices.emplace_back()[0]);
          }
      }
    triangulation.create_triangulation(vertices, cells, dealii::SubCellData());

    // Every face is now at the boundary. Those that were not get an id that no
    // boundary term will look for.
    constexpr auto interior = dealii::numbers::internal_face_boundary_id;
    for (const auto &cell : triangulation.active_cell_iterators())
      for (const unsigned int f : cell->face_indices())
        cell->face(f)->set_boundary_id(
          std::min(sample.labels[cell->active_cell_index()].boundary_ids[f],
                   interior - 1));
  }

  template void
  make_reduced_triangulation(const CellSample &,
                             const dealii::ReferenceCell &,
                             dealii::Triangulation<1> &);
  template void
  make_reduced_triangulation(const CellSample &,
                             const dealii::ReferenceCell &,
                             dealii::Triangulation<2> &);
  template void
  make_reduced_triangulation(const CellSample &,
                             const dealii::ReferenceCell &,
                             dealii::Triangulation<3> &);
} // namespace dtm::internal
