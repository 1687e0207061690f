// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/quadrature/empirical_quadrature.h"

namespace dtm::internal
{
  namespace
  {
    /** With more columns, a rule would fit the mixing and not the integrals. */
    constexpr double columns_per_row = 0.5;

    /** An error that keeps alive the @p rule that it refers to. */
    StateError
    holding(std::shared_ptr<const CellSample> rule, StateError error)
    {
      return [rule = std::move(rule), error = std::move(error)](
               const std::size_t state) { return error(state); };
    }
  } // namespace

  template <int dim>
  EmpiricalQuadrature<dim>::EmpiricalQuadrature(FullQuadrature<dim> &all,
                                                const MatrixView    &tests,
                                                const bool           on_points,
                                                const double         negligible)
    : cells(all, tests)
    , all(all)
    , tests(tests)
    , communicator(all.discretization.space.communicator())
    , on_points(on_points)
    , negligible(negligible)
  {
    // A rule has up to a dozen cells for each test.
    constexpr double least_candidates = 2000, candidates_per_test = 50;
    n_candidates =
      least_candidates + candidates_per_test * double(tests.cols());
    if (on_points && are_candidates_few())
      waiting.emplace();

    // A rule has a few cells for each test, and needs several rows for each
    // cell.
    constexpr Index least_rows = 1000, rows_per_test = 8;
    remake_rows(least_rows + rows_per_test * tests.cols());
  }

  template <int dim>
  Summands &
  EmpiricalQuadrature<dim>::columns()
  {
    return candidates ? static_cast<Summands &>(*candidates) : cells;
  }

  template <int dim>
  Column
  EmpiricalQuadrature<dim>::sums_of(const Matrix &rows) const
  {
    Column sums = candidates ? candidates->sums_of(rows) : rows.rowwise().sum();
    communicator.sum(sums.data(), sums.size());
    return sums;
  }

  template <int dim>
  bool
  EmpiricalQuadrature<dim>::are_candidates_few() const
  {
    return 3 * n_candidates < communicator.sum(double(all.n_owned_cells()));
  }

  template <int dim>
  void
  EmpiricalQuadrature<dim>::draw_candidates()
  {
    candidates.reset();
    if (are_candidates_few())
      candidates.emplace(all, tests, importance, n_candidates);
  }

  template <int dim>
  void
  EmpiricalQuadrature<dim>::settle_columns(const bool with_candidates)
  {
    const std::vector<Matrix> first_rows = std::move(*waiting);
    waiting.reset();
    if (with_candidates)
      {
        importance = importance_of_cells(first_rows, communicator);
        draw_candidates();
        compressor.emplace(Index(candidates->indices.size()) + 1,
                           WeightProblem::resolution,
                           communicator,
                           negligible);
      }
    for (const Matrix &rows : first_rows)
      take_rows(candidates ? candidates->narrowed(rows) : rows);
  }

  template <int dim>
  void
  EmpiricalQuadrature<dim>::take_rows(const Matrix &of_cells)
  {
    if (mixer)
      return mixer->add_rows(of_cells);
    compressor->add_rows(of_cells);
    if (constexpr Index high_rank = 300;
        most_rows > 0 && compressor->rank() > high_rank)
      {
        mixer.emplace(of_cells.cols(), most_rows)
          .add_rows(compressor->compressed());
        compressor.reset();
      }
  }

  template <int dim>
  void
  EmpiricalQuadrature<dim>::remake_rows(const Index n_mixed)
  {
    most_rows = n_mixed;
    mixer.reset();
    compressor.emplace(candidates ? Index(candidates->indices.size()) + 1 :
                                    all.n_owned_cells(),
                       WeightProblem::resolution,
                       communicator,
                       negligible);
    for (const auto &[rows, sums] : integrals)
      take_rows(rows(columns()));
  }

  template <int dim>
  void
  EmpiricalQuadrature<dim>::add_rows(const Rows &rows)
  {
    if (!candidates)
      return add_rows(rows, rows(cells));
    const Matrix narrow = rows(*candidates);
    integrals.emplace_back(rows, sums_of(narrow));
    take_rows(narrow);
  }

  template <int dim>
  void
  EmpiricalQuadrature<dim>::add_rows(const Rows &rows, const Matrix &of_cells)
  {
    Column &sums =
      integrals.emplace_back(rows, of_cells.rowwise().sum()).second;
    communicator.sum(sums.data(), sums.size());
    if (!waiting)
      return take_rows(candidates ? candidates->narrowed(of_cells) : of_cells);

    constexpr Index enough_rows = 100, enough_blocks = 3;
    Index           n_rows = 0;
    waiting->push_back(of_cells);
    for (const Matrix &block : *waiting)
      n_rows += block.rows();
    if (n_rows >= enough_rows && waiting->size() >= enough_blocks)
      settle_columns(true);
  }

  template <int dim>
  WeightFit
  EmpiricalQuadrature<dim>::fit_cells(const StoppingRule &stopping_rule,
                                      WeightProblem       problem)
  {
    problem.rows      = mixer ? mixer->mixed() : compressor->compressed();
    problem.integrals = sums_of(problem.rows);
    if (!candidates)
      return fit_weights(std::move(problem), stopping_rule);

    const auto spread = [&](const Column &own) {
      Column weights               = Column::Zero(all.n_owned_cells());
      weights(candidates->indices) = own;
      return weights;
    };
    problem.rows.conservativeResize(Eigen::NoChange, problem.rows.cols() - 1);
    if (problem.start.size() > 0)
      problem.start = problem.start(candidates->indices).eval();
    problem.measure = [&, of_all = problem.measure](const Column &own) {
      return of_all(spread(own));
    };
    WeightFit found = fit_weights(std::move(problem), stopping_rule);
    found.weights   = spread(found.weights);
    return found;
  }

  template <int dim>
  typename EmpiricalQuadrature<dim>::Rule
  EmpiricalQuadrature<dim>::fit(const StoppingRule &stopping_rule,
                                const Checks       &checks,
                                Column             &start,
                                const bool          signed_weights)
  {
    const auto measure = [&](const Column &weights) {
      const auto rule = std::make_shared<CellSample>(all.rule(weights, tests));
      return holding(rule, checks.measure({all.discretization.problem, *rule}));
    };

    // Beyond this share, all cells cost little more, and are exact everywhere.
    constexpr double largest_share = 0.85;
    const double     most =
      largest_share * communicator.sum(double(all.n_owned_cells()));
    const bool is_by_accuracy = stopping_rule.tolerance == 0;
    const auto fit_up_to      = [&](const double most_columns) {
      return fit_cells(
        stopping_rule,
        {{},
         {},
         communicator,
         signed_weights,
         on_points ? Nnls::Selection::shortlisted : Nnls::Selection::best_gain,
         most_columns,
         checks.n_states,
         measure,
         start});
    };
    const auto resolved_of = [&](const double n_columns) {
      return mixer && mixer->has_mixed() ?
               std::min(n_columns, columns_per_row * double(most_rows)) :
               n_columns;
    };

    // The paper's tolerance refers to the rows as they are.
    if (waiting)
      settle_columns(false);
    if (!is_by_accuracy && (candidates || (mixer && mixer->has_mixed())))
      {
        candidates.reset();
        remake_rows(0);
      }
    WeightFit found;
    for (;;)
      {
        // Beyond a third of them, the candidates leave too little choice.
        const double most_now = candidates ? n_candidates / 3 : most,
                     resolved = resolved_of(most_now);
        found                 = fit_up_to(resolved);
        const bool lacks_rows = resolved < most_now && found.n_tried > resolved;
        const bool lacks_cells =
          candidates && !lacks_rows && found.shortfall && !found.meets_rows;
        if (!lacks_rows && !lacks_cells)
          break;
        if (lacks_cells)
          {
            n_candidates *= 3;
            draw_candidates();
          }
        remake_rows(lacks_rows ? 3 * most_rows : most_rows);
      }
    auto &[weights, shortfall, n_tried, meets_rows] = found;
    start                                           = weights;
    // Rows that are spent without success would not do for points either.
    const bool takes_all = is_by_accuracy && shortfall && n_tried > 0.4 * most;
    if (takes_all)
      {
        weights.setOnes();
        shortfall.reset();
      }

    // All cells are exact between the states too. Points must be far better
    // than asked to stand in for them.
    constexpr double share_for_all = 0.03;
    const double     accuracy = shortfall.value_or(stopping_rule.accuracy) *
                            (takes_all ? share_for_all : 1);
    if (on_points && is_by_accuracy && (!takes_all || n_tried > most))
      if (auto points = fit_points(weights, accuracy, checks, signed_weights))
        return {std::move(*points), shortfall};
    return {all.rule(weights, tests), shortfall};
  }

  template <int dim>
  std::optional<CellSample>
  EmpiricalQuadrature<dim>::fit_points(const Column &weights,
                                       const double  accuracy,
                                       const Checks &checks,
                                       const bool    signed_weights)
  {
    // A rule has somewhat more points than it would have cells. So many
    // candidates leave it a choice.
    constexpr double candidates_per_cell = 10, least_candidates = 2500;

    // A cell shares work among its points, and is about as fast as this share
    // of them.
    constexpr double largest_share = 0.6;

    // A miss this small is within the luck of the states that are measured.
    constexpr double slack = 1.5;

    const Problem<dim> &problem  = all.discretization.problem;
    const CellSample    on_cells = all.rule(weights, tests);
    if (on_cells.n_cells() == 0 || !std::isfinite(accuracy))
      return std::nullopt;
    std::vector<double> volumes;
    const Matrix        all_volumes = cells.volume();
    for (Index k = 0; k < weights.size(); ++k)
      if (weights[k] != 0)
        volumes.push_back(all_volumes(0, k));
    volumes = communicator.concatenate(volumes);
    PointSummands<dim> points(
      problem,
      on_cells,
      volumes,
      std::max(least_candidates, candidates_per_cell * on_cells.n_cells()));

    const std::size_t n_all = checks.n_states + checks.n_further;
    const double      leeway =
      checks.n_further == 0 ?
             1 :
             std::max(1.,
                 WorstState(checks.n_states, n_all, communicator)(
                   checks.measure({points.bound, on_cells})) /
                   accuracy);
    const auto rule_for = [&](const Column &own) {
      return points.rule(
        communicator.concatenate(std::vector<double>(own.begin(), own.end())));
    };
    const auto measure = [&](const Column &own) {
      const auto rule = std::make_shared<CellSample>(rule_for(own));
      return holding(rule,
                     [&, error = checks.measure({points.bound, *rule})](
                       const std::size_t k) {
                       return k < checks.n_states ?
                                error(k) :
                                (std::isfinite(leeway) ? error(k) / leeway : 0);
                     });
    };
    const WeightProblem without_rows{
      {},
      {},
      communicator,
      signed_weights,
      Nnls::Selection::shortlisted,
      largest_share * on_cells.n_points(problem.quadrature.size()),
      n_all,
      measure};
    const auto fails = [&](const WeightFit &fit) {
      return fit.shortfall && !(*fit.shortfall <= slack * accuracy);
    };

    WeightFit fit = fit_to(integrals, points, without_rows, accuracy);
    if (fails(fit) && fit.n_tried <= without_rows.most_columns &&
        !spare_rows.empty())
      {
        Integrals more = integrals;
        communicator.agree([&] {
          PointSummands<dim> whole(
            problem, on_cells, volumes, std::numeric_limits<double>::max());
          const Column of_cells = whole.for_each_point(on_cells.weights);
          for (const Rows &rows : spare_rows)
            more.emplace_back(rows, rows(whole) * of_cells);
        });
        fit = fit_to(more, points, without_rows, accuracy);
      }
    return fails(fit) ?
             std::nullopt :
             std::optional(rule_for(fit.weights).without_empty_cells());
  }

  template <int dim>
  WeightFit
  EmpiricalQuadrature<dim>::fit_to(const Integrals    &targets,
                                   PointSummands<dim> &points,
                                   WeightProblem       problem,
                                   const double        accuracy) const
  {
    constexpr double rows_per_cell = 5, least_rows = 1200;

    Index n_rows = 0;
    for (const auto &[rows, sums] : targets)
      n_rows += sums.size();
    const double enough_rows =
      std::max(least_rows, rows_per_cell * points.candidates.n_cells());
    const bool is_worth_mixing = double(n_rows) > 1.5 * enough_rows;
    if (is_worth_mixing)
      problem.most_columns =
        std::min(problem.most_columns, columns_per_row * enough_rows);

    // Each rank takes some of the columns. The integrals are mixed along, in a
    // last one.
    const Index first =
      points.size() * communicator.rank() / communicator.size();
    const Index n_own =
      points.size() * (communicator.rank() + 1) / communicator.size() - first;
    RowMixer of_points(n_own + 1,
                       is_worth_mixing ? Index(enough_rows) : n_rows);
    communicator.agree([&] {
      for (const auto &[rows, sums] : targets)
        {
          Matrix own(sums.size(), n_own + 1);
          own.leftCols(n_own) = rows(points).middleCols(first, n_own);
          own.col(n_own)      = sums;
          of_points.add_rows(own);
        }
    });
    problem.rows      = of_points.mixed();
    problem.integrals = problem.rows.col(n_own);
    problem.rows.conservativeResize(Eigen::NoChange, n_own);
    return fit_weights(std::move(problem), {accuracy});
  }

  template class EmpiricalQuadrature<1>;
  template class EmpiricalQuadrature<2>;
  template class EmpiricalQuadrature<3>;
} // namespace dtm::internal
