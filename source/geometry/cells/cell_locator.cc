// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/cells/cell_locator.h"

#include "geometry/cells/round_off.h"

namespace dtm::internal
{
  using namespace dealii;

  template <int dim>
  std::optional<Point<dim>>
  unit_coordinates(const FiniteElement<dim>      &node_element,
                   const std::vector<Point<dim>> &nodes,
                   const Point<dim>              &x)
  {
    // deal.II's inverse map would start from the undeformed cell.
    const auto nearest = std::min_element(
      nodes.begin(), nodes.end(), [&](const auto &a, const auto &b) {
        return x.distance_square(a) < x.distance_square(b);
      });
    Point<dim> xi = node_element.unit_support_point(nearest - nodes.begin());
    if (*nearest == x)
      return xi;

    for (unsigned int iteration = 0; iteration < 30 && xi.norm() < 5;
         ++iteration)
      {
        Tensor<1, dim> miss = *nearest - x;
        Tensor<2, dim> jacobian;
        for (unsigned int i = 0; i < nodes.size(); ++i)
          {
            const Tensor<1, dim> offset = nodes[i] - *nearest;
            miss += node_element.shape_value(i, xi) * offset;
            jacobian += outer_product(offset, node_element.shape_grad(i, xi));
          }
        if (!(determinant(jacobian) > 0))
          break;
        const Tensor<1, dim> step = invert(jacobian) * miss;
        xi -= step;
        if (step.norm() < 1e-10)
          return xi;
      }
    return std::nullopt;
  }

  template <int dim>
  CellLocator<dim>::CellLocator(const FiniteElement<dim> &node_element,
                                std::vector<Nodes>        cells_)
    : element(node_element.clone())
    , cells(std::move(cells_))
  {
    std::vector<std::pair<BoundingBox<dim>, unsigned int>> boxes;
    for (unsigned int k = 0; k < cells.size(); ++k)
      {
        // A curved edge can leave the box of its nodes.
        auto [lower, upper] = BoundingBox<dim>(cells[k]).get_boundary_points();
        const Tensor<1, dim> margin = 0.13 * (upper - lower);
        boxes.emplace_back(BoundingBox<dim>({lower - margin, upper + margin}),
                           k);
      }
    tree = pack_rtree(boxes);
  }

  template <int dim>
  std::vector<unsigned int>
  CellLocator<dim>::candidates(const Point<dim> &x) const
  {
    std::vector<std::pair<BoundingBox<dim>, unsigned int>> boxes;
    tree.query(boost::geometry::index::intersects(x),
               std::back_inserter(boxes));
    if (boxes.empty())
      tree.query(boost::geometry::index::nearest(x, 8),
                 std::back_inserter(boxes));
    std::sort(boxes.begin(), boxes.end(), [&](const auto &a, const auto &b) {
      return std::pair(x.distance_square(a.first.center()), a.second) <
             std::pair(x.distance_square(b.first.center()), b.second);
    });

    std::vector<unsigned int> result(boxes.size());
    std::transform(boxes.begin(),
                   boxes.end(),
                   result.begin(),
                   [](const auto &box) { return box.second; });
    return result;
  }

  template <int dim>
  std::optional<Point<dim>>
  CellLocator<dim>::find_in(const unsigned int cell,
                            const Point<dim>  &x,
                            const double       slack) const
  {
    const auto   xi = unit_coordinates(*element, cells[cell], x);
    const double round_off =
      round_off_at(x) / cells[cell][0].distance(cells[cell][1]);
    return xi && element->reference_cell().contains_point(*xi,
                                                          slack + round_off) ?
             xi :
             std::nullopt;
  }

  template <int dim>
  typename CellLocator<dim>::Place
  CellLocator<dim>::nearest(const Point<dim> &x) const
  {
    const auto near = candidates(x);
    for (const double slack : {1e-9, 1e-2, 0.3})
      for (const unsigned int cell : near)
        if (const auto xi = find_in(cell, x, slack))
          return {cell, *xi};

    // A point may miss a curved wall by many of its thin cells.
    std::tuple closest(std::numeric_limits<double>::infinity(), near.at(0), 0U);
    for (const unsigned int cell : near)
      for (unsigned int i = 0; i < cells[cell].size(); ++i)
        closest =
          std::min(closest, {x.distance_square(cells[cell][i]), cell, i});
    return {std::get<1>(closest),
            element->unit_support_point(std::get<2>(closest))};
  }

  template <int dim>
  Point<dim>
  CellLocator<dim>::point_at(const Place &place) const
  {
    Point<dim> x;
    for (unsigned int i = 0; i < element->n_dofs_per_cell(); ++i)
      x += element->shape_value(i, place.xi) * cells[place.cell][i];
    return x;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::optional<Point<dim>> unit_coordinates(                         \
    const FiniteElement<dim> &,                                                \
    const std::vector<Point<dim>> &,                                           \
    const Point<dim> &);                                                       \
  template class CellLocator<dim>
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
