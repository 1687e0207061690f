// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/design/search_solves.h"

#include "base/box/unit_box.h"
#include "model/space/cell_margins.h"

#include <numeric>

namespace dtm::internal
{
  namespace
  {
    TrainingOptions
    options_of_search(const TrainingOptions &training, const bool uses_slopes)
    {
      TrainingOptions options;
      options.max_full_solves = training.max_full_solves;
      if (!training.snapshot_directory.empty())
        options.snapshot_directory =
          training.snapshot_directory /
          (uses_slopes ? "search" : "full-order-search");
      return options;
    }

    /** Turns a failure of the @p work into the result's status. */
    template <typename Work>
    QueryResult
    result_of(const Work &work)
    {
      QueryResult result;
      try
        {
          work(result);
          result.status = Status::ok;
        }
      catch (const ComputationError &error)
        {
          result.message = error.what();
        }
      return result;
    }
  } // namespace

  template <int dim>
  SearchSolves<dim>::SearchSolves(FullModel<dim>        &full,
                                  const TrainingOptions &training,
                                  const bool             uses_slopes)
    : full(full)
    , uses_slopes(uses_slopes)
    , options(options_of_search(training, uses_slopes))
    , snapshots(full, options, log)
  {
  }

  template <int dim>
  CostlyModel
  SearchSolves<dim>::model(const DesignProblem &design)
  {
    for (const Parameter &mu : snapshots.stored())
      solve(mu, false);
    CostlyModel result{
      [this](const Parameter &mu, const bool with_gradients) {
        return solve(mu, with_gradients);
      },
      {},
      [this, &design](const Column &x) { return margins(design, x); },
      known,
      options.max_full_solves};
    if (uses_slopes)
      result.nearby = [this](const Parameter &mu, bool) {
        return result_of([&](QueryResult &estimate) {
          const Column values = at_center->outputs_near(mu);
          estimate.outputs.assign(values.begin(), values.end());
        });
      };
    return result;
  }

  template <int dim>
  Evaluation
  SearchSolves<dim>::margins(const DesignProblem &design, const Column &x) const
  {
    constexpr Index            most_cells     = 100;
    constexpr double           step           = 1e-5;
    const Discretization<dim> &discretization = full.discretization();
    const Communicator        &ranks = discretization.space.communicator();
    CellMargins<dim>           margins_at(discretization);
    const auto                 at = [&](const Column &place) {
      Column found;
      ranks.agree([&] { found = margins_at(design.parameter_at(place)); });
      return found;
    };

    // Each row is a cell's margin, then its slopes.
    Matrix own(discretization.mesh.n_owned_cells(), 1 + x.size());
    own.col(0) = at(x);
    for (Index d = 0; d < x.size(); ++d)
      {
        const double length = x[d] > 0.5 ? -step : step;
        own.col(1 + d) =
          (at(x + length * Column::Unit(x.size(), d)) - own.col(0)) / length;
      }
    const auto nearest = [&](const Matrix &cells) -> Matrix {
      const Column distances =
        cells.col(0).array() /
        cells.rightCols(x.size()).rowwise().norm().array().max(1e-100);
      std::vector<Index> order(cells.rows());
      std::iota(order.begin(), order.end(), 0);
      std::stable_sort(
        order.begin(), order.end(), [&](const Index a, const Index b) {
          return distances[a] < distances[b];
        });
      order.resize(std::min(cells.rows(), most_cells));
      return cells(order, Eigen::all);
    };
    const Matrix found = nearest(gather_rows(ranks, nearest(own)));
    return {found.col(0), found.rightCols(x.size())};
  }

  template <int dim>
  dealii::Vector<double>
  SearchSolves<dim>::solution(const Parameter &mu)
  {
    return as_vector(snapshots(mu));
  }

  template <int dim>
  const std::vector<double> &
  SearchSolves<dim>::outputs(const Parameter &mu)
  {
    if (known.count(mu) > 0)
      return known[mu];
    typename Snapshots<dim>::Request request;
    if (center)
      request.guess = [&](const Parameter &at) {
        return at_center ? at_center->solution_near(at) : snapshots(*center);
      };
    if (snapshots.compute({mu}, request).empty())
      throw ComputationError(log.warnings.back());
    if (is_in_time(full.problem()))
      {
        const Column at_end = snapshots.trajectory(mu).outputs.rightCols(1);
        return known[mu]    = {at_end.begin(), at_end.end()};
      }
    auto values      = full.outputs(mu, solution(mu));
    return known[mu] = std::move(values);
  }

  template <int dim>
  Matrix
  SearchSolves<dim>::forward_differences(const Parameter &mu)
  {
    const auto values_at = [&](const Parameter &at) -> Column {
      const auto &values = outputs(at);
      return Eigen::Map<const Column>(values.data(), Index(values.size()));
    };
    const Column here      = values_at(mu);
    Matrix       gradients = Matrix::Zero(here.size(), Index(mu.size()));
    for (unsigned int d = 0; d < mu.size(); ++d)
      for (const auto &[value, weight] :
           Difference(full.problem().parameters,
                      mu,
                      d,
                      full.discretization().scales.round_off)
             .terms)
        {
          Parameter moved = mu;
          moved[d]        = value;
          gradients.col(d) += weight * (values_at(moved) - here);
        }
    return gradients;
  }

  template <int dim>
  QueryResult
  SearchSolves<dim>::solve(const Parameter &mu, const bool with_gradients)
  {
    return result_of([&](QueryResult &result) {
      result.outputs = outputs(mu);
      if (!with_gradients)
        return;
      if (full.additional_data().solver)
        {
          result.gradients = rows_of(forward_differences(mu));
          return;
        }
      if (is_eigenproblem(full.problem()) || is_in_time(full.problem()))
        {
          result.gradients = full.gradients(mu, solution(mu));
          return;
        }
      auto derivatives = full.derivatives(mu, solution(mu));
      result.gradients = rows_of(derivatives.gradients());
      if (uses_slopes)
        {
          derivatives.slopes();
          at_center.emplace(std::move(derivatives));
        }
      center = mu;
    });
  }

  template <int dim>
  void
  SearchSolves<dim>::finish()
  {
    full.discretization().space.communicator().on_root([&] {
      if (std::error_code ignored; !options.snapshot_directory.empty())
        std::filesystem::remove_all(options.snapshot_directory, ignored);
    });
  }

  template class SearchSolves<1>;
  template class SearchSolves<2>;
  template class SearchSolves<3>;
} // namespace dtm::internal
