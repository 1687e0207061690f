// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/geometry/mesh_nodes.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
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

  template <int dim>
  std::unique_ptr<FiniteElement<dim>>
  node_element(const ReferenceCell &cell_type, const unsigned int degree)
  {
    if (cell_type.is_hyper_cube())
      return std::make_unique<FE_Q<dim>>(degree);
    require(cell_type.is_simplex(),
            "Wedges and pyramids are not supported. Use simplices, "
            "quadrilaterals or hexahedra.");
    require(degree <= 2,
            "Degree ",
            degree,
            " is not available on triangles and tetrahedra. Use 1 or 2.");
    return std::make_unique<FE_SimplexP<dim>>(degree);
  }

  template <int dim>
  NodeSet
  mesh_nodes(const Triangulation<dim> &triangulation,
             const FiniteElement<dim> &element,
             const Mapping<dim>       *mapping)
  {
    DoFHandler<dim> dof_handler(triangulation);
    dof_handler.distribute_dofs(element);
    IndexSet relevant;
    DoFTools::extract_locally_relevant_dofs(dof_handler, relevant);

    const auto default_mapping =
      element.reference_cell().template get_default_mapping<dim, dim>(
        element.degree);
    FEValues<dim> values(mapping != nullptr ? *mapping : *default_mapping,
                         element,
                         Quadrature<dim>(element.get_unit_support_points()),
                         update_quadrature_points);
    // deal.II's simplex mappings ignore a boundary's manifold, or assert on it.
    const bool bend_edges =
      mapping == nullptr && !element.reference_cell().is_hyper_cube();

    NodeSet nodes{Matrix::Zero(dim, relevant.n_elements()), {}, {}};
    std::vector<types::global_dof_index> dofs(element.n_dofs_per_cell());
    for (const auto &cell : relevant_cells(triangulation))
      {
        if (!bend_edges)
          values.reinit(cell);
        with_dofs(cell, dof_handler)->get_dof_indices(dofs);
        for (unsigned int i = 0; i < dofs.size(); ++i)
          {
            Point<dim> x = bend_edges ? cell->vertex(i % cell->n_vertices()) :
                                        values.quadrature_point(i);
            if constexpr (dim > 1)
              if (bend_edges && i >= cell->n_vertices())
                x = cell->line(i - cell->n_vertices())->center(true);
            nodes.slots.push_back(relevant.index_within_set(dofs[i]));
            std::copy_n(
              &x[0], dim, nodes.points.col(nodes.slots.back()).data());
          }
      }

    AffineConstraints<double> hanging(relevant);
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
  template std::unique_ptr<FiniteElement<dim>> node_element<dim>(              \
    const ReferenceCell &, unsigned int);                                      \
  template NodeSet mesh_nodes(const Triangulation<dim> &,                      \
                              const FiniteElement<dim> &,                      \
                              const Mapping<dim> *)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
