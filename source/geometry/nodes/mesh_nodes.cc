// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/nodes/mesh_nodes.h"

#include <dtm/base/compatibility.h>
#include <dtm/base/errors.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/manifold.h>
#include <deal.II/lac/affine_constraints.h>

namespace dtm::internal
{
  using namespace dealii;

  template <int dim>
  std::vector<CellIterator<dim>>
  relevant_cells(const Triangulation<dim> &triangulation)
  {
    std::vector<CellIterator<dim>> cells;
    for (const auto &cell : triangulation.active_cell_iterators())
      if (!cell->is_artificial())
        cells.push_back(cell);
    std::stable_partition(cells.begin(), cells.end(), [](const auto &cell) {
      return cell->is_locally_owned();
    });
    return cells;
  }

  namespace
  {
    /** A point between some of the vertices of an edge or a face, on its
     * manifold. */
    template <int dim, typename Object>
    Point<dim>
    on_manifold(const Object &object, const std::vector<double> &weights)
    {
      std::vector<Point<dim>> vertices;
      for (const unsigned int v : object->vertex_indices())
        vertices.push_back(object->vertex(v));
      return object->get_manifold().get_new_point(
        make_array_view(std::as_const(vertices)), make_array_view(weights));
    }

    /** The node of a cubic triangle's centre. */
    template <int dim, typename Triangle>
    Point<dim>
    centre_node(const Triangle &triangle)
    {
      // With these weights, the cubic map is quadratic if its edges are.
      Point<dim> sum;
      for (unsigned int i = 0; i < 3; ++i)
        {
          sum += on_manifold<dim>(triangle->line(i), {1. / 3, 2. / 3}) / 4;
          sum += on_manifold<dim>(triangle->line(i), {2. / 3, 1. / 3}) / 4;
          sum -= triangle->vertex(i) / 6;
        }
      return sum;
    }

    /** deal.II's simplex mappings ignore a boundary's manifold, or assert on
     * it. */
    template <int dim>
    Point<dim>
    simplex_node(const CellIterator<dim>  &cell,
                 const FiniteElement<dim> &element,
                 const unsigned int        i)
    {
      if (i < cell->n_vertices())
        return cell->vertex(i);
      const Point<dim>               xi = element.unit_support_point(i);
      std::map<unsigned int, double> weights;
      for (const unsigned int v : cell->vertex_indices())
        weights[cell->vertex_index(v)] =
          element.reference_cell().d_linear_shape_function(xi, v);

      // A cell may see its edge in the other direction, so weights go by
      // vertex.
      const unsigned int n_before = cell->n_vertices();
      if constexpr (dim > 1)
        if (const unsigned int l = (i - n_before) / element.n_dofs_per_line();
            l < cell->n_lines())
          {
            const auto line = cell->line(l);
            return on_manifold<dim>(
              line,
              {weights[line->vertex_index(0)], weights[line->vertex_index(1)]});
          }
      if constexpr (dim == 3)
        {
          const auto face = cell->face(i - n_before - 2 * cell->n_lines());
          return face->at_boundary() &&
                     face->manifold_id() != numbers::flat_manifold_id ?
                   on_manifold<dim>(face, {1. / 3, 1. / 3, 1. / 3}) :
                   centre_node<dim>(face);
        }
      else if constexpr (dim == 2)
        return centre_node<dim>(cell);
      else
        return {};
    }
  } // namespace

  template <int dim>
  NodeSet
  mesh_nodes(const Triangulation<dim> &triangulation,
             const FiniteElement<dim> &element,
             const Mapping<dim>       *mapping)
  {
    DoFHandler<dim> dof_handler(triangulation);
    dof_handler.distribute_dofs(element);
    const IndexSet relevant =
      DoFTools::extract_locally_relevant_dofs(dof_handler);

    const bool          is_cube = element.reference_cell().is_hyper_cube();
    const MappingQ<dim> default_mapping(element.degree);
    std::optional<FEValues<dim>> values;
    if (mapping != nullptr || is_cube)
      values.emplace(mapping != nullptr ? *mapping : default_mapping,
                     element,
                     Quadrature<dim>(element.get_unit_support_points()),
                     update_quadrature_points);
    require(is_cube || element.degree < 3 || !triangulation.has_hanging_nodes(),
            "deal.II has no constraints for the hanging nodes of cubic "
            "triangles. Use degree 2, or a mesh without hanging nodes.");

    NodeSet nodes{Matrix::Zero(dim, relevant.n_elements()), {}, {}};
    std::vector<types::global_dof_index> dofs(element.n_dofs_per_cell());
    for (const auto &cell : relevant_cells(triangulation))
      {
        if (values)
          values->reinit(cell);
        with_dofs(cell, dof_handler)->get_dof_indices(dofs);
        for (unsigned int i = 0; i < dofs.size(); ++i)
          {
            const Point<dim> x = values ? values->quadrature_point(i) :
                                          simplex_node<dim>(cell, element, i);
            nodes.slots.push_back(relevant.index_within_set(dofs[i]));
            std::copy_n(
              &x[0], dim, nodes.points.col(nodes.slots.back()).data());
          }
      }

    AffineConstraints<double> hanging;
    reinit_constraints(hanging, dof_handler.locally_owned_dofs(), relevant);
    DoFTools::make_hanging_node_constraints(dof_handler, hanging);
    hanging.close();
    for (const auto &line : hanging.get_lines())
      for (const auto &[parent, weight] : line.entries)
        nodes.dependences.push_back(
          {static_cast<unsigned int>(relevant.index_within_set(line.index)),
           static_cast<unsigned int>(relevant.index_within_set(parent)),
           weight});
    return nodes;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::vector<CellIterator<dim>> relevant_cells(                      \
    const Triangulation<dim> &);                                               \
  template NodeSet mesh_nodes(const Triangulation<dim> &,                      \
                              const FiniteElement<dim> &,                      \
                              const Mapping<dim> *)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
