// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/cells/cell_locator.h"

#include <deal.II/grid/manifold.h>

namespace dtm::internal
{
  /**
   * The shape of second-order cells, as a manifold: a new point is the average
   * of its neighbours in the unit coordinates of a cell that holds them all.
   */
  template <int dim>
  class CurvedCells : public dealii::Manifold<dim>
  {
  public:
    explicit CurvedCells(std::shared_ptr<const CellLocator<dim>> cells)
      : cells(std::move(cells))
    {
    }

    std::unique_ptr<dealii::Manifold<dim>>
    clone() const override
    {
      return std::make_unique<CurvedCells>(cells);
    }

    dealii::Point<dim>
    get_new_point(const dealii::ArrayView<const dealii::Point<dim>> &points,
                  const dealii::ArrayView<const double> &weights) const override
    {
      const auto [cell, unit_points] = pull_back(points);
      return average(cell, unit_points, weights.data());
    }

    void
    get_new_points(
      const dealii::ArrayView<const dealii::Point<dim>> &points,
      const dealii::Table<2, double>                    &weights,
      dealii::ArrayView<dealii::Point<dim>> new_points) const override
    {
      const auto [cell, unit_points] = pull_back(points);
      for (unsigned int i = 0; i < new_points.size(); ++i)
        new_points[i] = average(cell, unit_points, &weights(i, 0));
    }

    dealii::Point<dim>
    get_intermediate_point(const dealii::Point<dim> &a,
                           const dealii::Point<dim> &b,
                           const double              w) const override
    {
      return get_new_point(std::vector{a, b}, std::vector{1 - w, w});
    }

  private:
    using Points = std::vector<dealii::Point<dim>>;

    /** Without a common cell, as after the mesh was shifted, space is flat. */
    std::pair<std::optional<unsigned int>, Points>
    pull_back(const dealii::ArrayView<const dealii::Point<dim>> &points) const
    {
      for (const unsigned int cell : cells->candidates(
             points[0] + (points[points.size() - 1] - points[0]) / 1024.))
        {
          Points unit_points;
          for (const auto &x : points)
            if (const auto xi = cells->find_in(cell, x, 1e-7))
              unit_points.push_back(*xi);
            else
              break;
          if (unit_points.size() == points.size())
            return {cell, unit_points};
        }
      return {std::nullopt, Points(points.begin(), points.end())};
    }

    dealii::Point<dim>
    average(const std::optional<unsigned int> cell,
            const Points                     &points,
            const double                     *weights) const
    {
      dealii::Point<dim> mean;
      for (const auto &point : points)
        mean += *weights++ * point;
      return cell ? cells->point_at({*cell, mean}) : mean;
    }

    std::shared_ptr<const CellLocator<dim>> cells;
  };
} // namespace dtm::internal
