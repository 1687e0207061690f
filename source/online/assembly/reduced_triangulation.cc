// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/assembly/reduced_triangulation.h"

#include <dtm/base/compatibility.h>

#include "model/space/vector_elements.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    std::unique_ptr<dealii::Triangulation<dim>>
    separate_cells(const CellSample           &sample,
                   const ReferenceCellOf<dim> &cell_type)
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
      auto triangulation = std::make_unique<dealii::Triangulation<dim>>();
      triangulation->create_triangulation(
        vertices, cells, dealii::SubCellData());
      return triangulation;
    }
  } // namespace

  template <int dim>
  ReducedTriangulation<dim>::ReducedTriangulation(const BoundSample<dim> &bound)
    : sample(bound.sample)
    , triangulation(
        separate_cells<dim>(sample, bound.problem.element->reference_cell()))
    , mesh(*triangulation,
           *lagrange_element<dim>(bound.problem.element->reference_cell(),
                                  bound.problem.mapping_degree),
           bound.nodes,
           bound.problem.quadrature)
    , wall_distance(bound.walls,
                    mesh.node_element(),
                    bound.problem.quadrature,
                    sample.n_cells())
    , cursor(mesh, nullptr, bound.problem, *bound.problem.kernel)
  {
    // These come last, so that deal.II has numbered the nodes of a plain mesh.
    for (unsigned int k = 0; k < sample.n_cells(); ++k)
      {
        const CellIterator<dim> &cell = mesh.cells()[k];
        for (const unsigned int f : cell->face_indices())
          if (const auto id = sample.labels[k].boundary_ids[f];
              id == dealii::numbers::internal_face_boundary_id)
            make_interior<dim>(cell, f);
          else
            cell->face(f)->set_boundary_id(id);
        if (!sample.marks.empty())
          sample.marks[k].template write_on<dim>(cell);
      }
    own_signs = shape_signs(mesh, *bound.problem.element);
  }

  template <int dim>
  std::optional<Inversion>
  ReducedTriangulation<dim>::move(const Parameter &new_mu)
  {
    mu                   = &new_mu;
    const auto inversion = mesh.move(new_mu);
    wall_distance.update(new_mu, mesh.node_positions(), sample.nodes.slots);
    return inversion;
  }

  template <int dim>
  void
  ReducedTriangulation<dim>::place_vertices(const bool deformed)
  {
    const auto &points =
      deformed ? mesh.node_positions() : mesh.moving_nodes().at_rest();
    const std::size_t n_nodes = mesh.node_element().n_dofs_per_cell();
    for (unsigned int k = 0; k < sample.n_cells(); ++k)
      for (const unsigned int v : mesh.cells()[k]->vertex_indices())
        mesh.cells()[k]->vertex(v) =
          points[sample.nodes.slots[k * n_nodes + v]];
  }

  template <int dim>
  const CellCursor<dim> &
  ReducedTriangulation<dim>::at(const Place &place)
  {
    const unsigned int k     = place.k;
    const auto         index = [&](const unsigned int side) {
      return sample.labels[sample.faces[k].cells[side]].index;
    };
    if (place.n_sides > 1)
      cursor.go_to(sample.faces[k], {index(0), index(1)}, *mu);
    else
      cursor.go_to(
        k,
        sample.labels[k],
        *mu,
        wall_distance.of_cell(k),
        sample.dofs.size() > 0 ?
          sample.dofs.data() + k * (sample.dofs.size() / sample.n_cells()) :
          nullptr,
        sample.is_on_points() ? sample.point_weights.col(k).data() : nullptr);
    cursor.set_rate(factor,
                    past != nullptr && place.n_sides == 1 ?
                      past + k * (sample.basis.rows() / sample.n_cells()) :
                      nullptr);
    return cursor;
  }

  template class ReducedTriangulation<1>;
  template class ReducedTriangulation<2>;
  template class ReducedTriangulation<3>;
} // namespace dtm::internal
