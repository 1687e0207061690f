// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/model/field_output.h>
#include <dtm/model/mesh_transfer.h>

#include <deal.II/numerics/rtree.h>

namespace dtm::internal
{
  template <int dim>
  Column
  transfer(Discretization<dim> &source,
           const ColumnView    &u,
           Discretization<dim> &target)
  {
    source.move_to_reference();
    const auto &mesh         = source.mesh;
    const auto &node_element = mesh.node_element();
    std::vector<std::pair<dealii::BoundingBox<dim>, unsigned int>> boxes;
    std::vector<dealii::Point<dim>> nodes(node_element.n_dofs_per_cell());
    for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
      {
        for (unsigned int i = 0; i < nodes.size(); ++i)
          nodes[i] = mesh.node(k, i);
        boxes.emplace_back(dealii::BoundingBox<dim>(nodes), k);
      }
    const auto   tree      = dealii::pack_rtree(boxes);
    const Matrix cell_wise = source.space.to_cells(u);

    const auto values_at = [&](const dealii::Point<dim> &x) {
      boxes.clear();
      tree.query(boost::geometry::index::nearest(x, 8),
                 std::back_inserter(boxes));
      // Curved boundaries differ between meshes, so a point may be just
      // outside.
      for (const double tolerance : {1e-9, 0.3})
        for (const auto &[box, cell] : boxes)
          if (tolerance > 1e-9 || box.point_inside(x))
            if (const auto xi = mesh.unit_coordinates(cell, x);
                xi &&
                node_element.reference_cell().contains_point(*xi, tolerance))
              return value_in_cell(
                *source.problem.element, cell_wise.col(0), cell, *xi);
      return value_in_cell(*source.problem.element,
                           cell_wise.col(0),
                           boxes.front().second,
                           node_element.unit_support_point(0));
    };

    // A node's components are asked for one after the other.
    dealii::Point<dim>  last;
    std::vector<double> values;
    return target.interpolate(
      [&](const dealii::Point<dim> &x, const unsigned int component) {
        if (values.empty() || x != last)
          values = values_at(last = x);
        return values[component];
      });
  }

  template Column
  transfer(Discretization<1> &, const ColumnView &, Discretization<1> &);
  template Column
  transfer(Discretization<2> &, const ColumnView &, Discretization<2> &);
  template Column
  transfer(Discretization<3> &, const ColumnView &, Discretization<3> &);
} // namespace dtm::internal
