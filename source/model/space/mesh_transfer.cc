// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/space/mesh_transfer.h"

#include "geometry/cells/cell_locator.h"
#include "model/space/field_output.h"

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
    const CellLocator<dim> locator   = source.mesh.locator();
    const Matrix           cell_wise = source.space.to_cells(u);
    const auto             values_at = [&](const dealii::Point<dim> &x) {
      const auto [cell, xi] = locator.nearest(x);
      return value_in_cell(source, cell_wise.col(0), cell, xi);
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
