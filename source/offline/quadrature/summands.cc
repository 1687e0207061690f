// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/quadrature/summands.h"

#include "online/assembly/tabulation.h"

#include <numeric>
#include <random>

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    CellSample
    with_candidates(const Problem<dim> &problem,
                    CellSample          cells,
                    const double        most)
    {
      cells.point_weights = all_points(problem, cells);
      std::fill(cells.weights.begin(), cells.weights.end(), 1.);

      // The few on the boundary all stay. A cell draws alike on any number of
      // ranks.
      const Index n_inside = problem.quadrature.size();
      const auto  n_kept =
        Index(std::min(std::ceil(most / cells.n_cells()), double(n_inside)));
      for (unsigned int k = 0; k < cells.n_cells() && n_kept < n_inside; ++k)
        {
          std::seed_seq seed(cells.labels[k].id.begin(),
                             cells.labels[k].id.end());
          std::mt19937  engine(seed);
          auto          weights = cells.point_weights.col(k).head(n_inside);
          weights.tail(n_inside - n_kept).setZero();
          for (Index q = n_inside - 1; q > 0; --q)
            std::swap(weights[q], weights[Index(engine() % (q + 1))]);
        }
      return cells;
    }
  } // namespace

  template <int dim>
  CellSummands<dim>::CellSummands(FullQuadrature<dim> &all,
                                  const MatrixView    &tests)
    : all(all)
    , tests(tests)
  {
  }

  template <int dim>
  void
  CellSummands<dim>::move(const Parameter &mu)
  {
    all.move(mu);
  }

  template <int dim>
  Matrix
  CellSummands<dim>::residual(const Column &coefficients)
  {
    return all.shares(tests, all.local_residuals(coefficients));
  }

  template <int dim>
  Matrix
  CellSummands<dim>::change(const Column &coefficients, const Column &step)
  {
    // To test takes as long as to assemble, so it is done once.
    LocalResiduals        difference = all.local_residuals(coefficients);
    const LocalResiduals &moved      = all.local_residuals(coefficients + step);
    difference.cells                 = moved.cells - difference.cells;
    difference.faces                 = moved.faces - difference.faces;
    return all.shares(tests, difference);
  }

  template <int dim>
  Matrix
  CellSummands<dim>::outputs(const Column &coefficients)
  {
    return all.cell_outputs(coefficients);
  }

  template <int dim>
  Matrix
  CellSummands<dim>::volume() const
  {
    const DomainScales &scales = all.discretization.scales;
    return scales.cell_volumes.transpose() / scales.volume;
  }

  template <int dim>
  PointSummands<dim>::PointSummands(const Problem<dim>        &problem,
                                    CellSample                 cells,
                                    const std::vector<double> &volumes,
                                    const double               most)
    : candidates(with_candidates(problem, std::move(cells), most))
    , bound(problem, candidates)
    , shares(make_point_shares(tabulate_points(bound, 0)))
    , point_volumes(1, candidates.n_points(0))
  {
    const std::vector<double> &unit = problem.quadrature.get_weights();
    const double unit_volume = std::accumulate(unit.begin(), unit.end(), 0.);
    double      *next        = point_volumes.data();
    for (Index k = 0; k < candidates.point_weights.cols(); ++k)
      for (Index q = 0; q < candidates.point_weights.rows(); ++q)
        if (candidates.point_weights(q, k) != 0)
          *next++ =
            q < Index(unit.size()) ? volumes[k] * unit[q] / unit_volume : 0;
  }

  template <int dim>
  void
  PointSummands<dim>::move(const Parameter &mu)
  {
    if (mu == parameter && !mu.empty())
      return;
    parameter = mu;
    if (const auto inversion = shares->move(parameter))
      throw InvertedCellError(
        inversion->describe(dim,
                            candidates.labels[inversion->cell].index,
                            bound.problem.parameters.describe(mu)));
  }

  template <int dim>
  Matrix
  PointSummands<dim>::residual(const Column &coefficients)
  {
    return shares->residual_shares(coefficients);
  }

  template <int dim>
  Matrix
  PointSummands<dim>::outputs(const Column &coefficients)
  {
    const Matrix own = shares->output_shares(coefficients);
    Matrix       all(own.rows() + candidates.test.cols(), size());
    all.topRows(own.rows()) = own;
    if (candidates.test.cols() > 0)
      all.bottomRows(candidates.test.cols()) = residual(coefficients);
    return all;
  }

  template <int dim>
  Column
  PointSummands<dim>::for_each_point(const std::vector<double> &of_cells) const
  {
    Column  values(size());
    double *next = values.data();
    for (Index k = 0; k < candidates.point_weights.cols(); ++k)
      next = std::fill_n(next,
                         (candidates.point_weights.col(k).array() != 0).count(),
                         of_cells[k]);
    return values;
  }

  template <int dim>
  CellSample
  PointSummands<dim>::rule(const std::vector<double> &weights) const
  {
    CellSample result = candidates;
    auto       next   = weights.begin();
    for (double &weight : result.point_weights.reshaped())
      if (weight != 0)
        weight = *next++;
    return result;
  }

  template class CellSummands<1>;
  template class CellSummands<2>;
  template class CellSummands<3>;
  template class PointSummands<1>;
  template class PointSummands<2>;
  template class PointSummands<3>;
} // namespace dtm::internal
