// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/model_builder.h"

#include "offline/basis/first_guess.h"
#include "offline/peaks/peak_search.h"
#include "offline/rules/estimator_rule.h"
#include "offline/rules/output_rule.h"
#include "offline/time/run_rules.h"
#include "online/online_model.h"

namespace dtm::internal
{
  namespace
  {
    /** What the steps' solves leave must stay under the relative @p error. That
     * is a share of the error of their extrapolated guesses, which cancels over
     * a run, unless it is integrated twice. */
    ReducedNorms
    for_steps(ReducedNorms norms, const double error, const TimeGrid &grid)
    {
      const double share = grid.order == 1 ? 0.2 : 1. / grid.n_steps;
      norms.last_step    = std::clamp(share * error, 1e-10, 1e-2);
      return norms;
    }
  } // namespace

  template <int dim>
  unsigned int
  n_error_modes_for(const Basis<dim> &basis, const unsigned int n_modes)
  {
    // Modes that leave this share of the error see 92% of its norm. A query's
    // time grows with their square, so there are about as many as N at most.
    constexpr double       left_over = 0.4;
    constexpr unsigned int fewest    = 2;

    if (basis.mode_snapshots)
      return 0;
    const double mean_square =
      basis.projection_errors(n_modes).cwiseAbs2().mean();
    const unsigned int enough =
      basis.size_for_mean_square(left_over * left_over * mean_square);
    // Where they are summed at every point in every step, they get a third as
    // many.
    const unsigned int most = basis.runs && !has_affine_steps(basis.problem()) ?
                                n_modes + n_modes / 3 + 2 * fewest :
                                2 * (n_modes + fewest);
    return std::min(std::clamp(enough, n_modes + fewest, most), basis.rank()) -
           n_modes;
  }

  template <int dim>
  ModelBuilder<dim>::ModelBuilder(const Basis<dim>  &basis,
                                  TestSpaces<dim>   *test_spaces,
                                  const unsigned int n_modes,
                                  Log               &log)
    : basis(basis)
    , test_spaces(test_spaces)
    , log(log)
    , n_modes(n_modes)
    , n_error_modes(n_error_modes_for(basis, n_modes))
    , first_guess(basis.regression(n_modes))
    , norms(basis.reduced_norms(n_modes + n_error_modes))
    , all_cells(basis.discretization,
                basis.with_lift(n_modes),
                tests_for(n_modes),
                n_modes)
  {
    if (basis.mode_snapshots)
      spectrum.emplace(basis, all_cells, log);
    if (!basis.runs)
      return;
    plan             = plan_for(basis.problem(), {});
    plan.trained_end = plan.grid.end;
    for (const Parameter &mu : basis.parameters())
      plan.largest_state = std::max({plan.largest_state,
                                     basis.runs->sizes(mu).maxCoeff(),
                                     basis.runs->projected(mu, n_modes)
                                       .topRows(n_modes)
                                       .colwise()
                                       .norm()
                                       .maxCoeff()});
  }

  template <int dim>
  double
  ModelBuilder<dim>::unit_of_runs(const RuleEffort &effort) const
  {
    return std::max({basis.projection_errors(n_modes).mean(),
                     effort.error_floor,
                     10 * least_trajectory_error,
                     100 * basis.round_off()});
  }

  template <int dim>
  FullQuadrature<dim> &
  ModelBuilder<dim>::with_error_modes()
  {
    if (const unsigned int n_wide = n_modes + n_error_modes; !wide)
      wide.emplace(basis.discretization,
                   basis.with_lift(n_wide),
                   tests_for(n_wide),
                   n_wide);
    return *wide;
  }

  template <int dim>
  Matrix
  ModelBuilder<dim>::tests_for(const unsigned int n) const
  {
    if (test_spaces == nullptr)
      return basis.modes(n);
    const Stage stage(log, "test space");
    test_spaces->prepare(n_modes + n_error_modes);
    return test_spaces->for_modes(n);
  }

  template <int dim>
  std::optional<ReducedState>
  ModelBuilder<dim>::solve_with_all_cells(const Parameter &mu, const bool quick)
  {
    ReducedState state{mu, basis.guess(first_guess, mu)};
    all_cells.move(mu);
    if (!quick)
      return all_cells.solve(state.coefficients, norms) ? std::optional(state) :
                                                          std::nullopt;
    state.coefficients.head(n_modes) =
      basis.coordinates(mu).modes.head(n_modes);
    return all_cells.solve_roughly(
             state.coefficients, norms, basis.projection_error(mu, n_modes)) ?
             std::optional(state) :
             std::nullopt;
  }

  template <int dim>
  Measurement
  ModelBuilder<dim>::measure_with_all_cells(Truth<dim>      &truth,
                                            const Parameter &mu,
                                            const bool       quick)
  {
    if (spectrum)
      return truth.measure(mu, Column(), spectrum->outputs(mu, quick));
    if (basis.runs)
      return measure_run_with_all_cells(
        basis,
        all_cells,
        plan,
        for_steps(norms, unit_of_runs({}), plan.grid),
        truth,
        mu);
    const auto state = solve_with_all_cells(mu, quick);
    return state ? truth.measure(mu,
                                 state->coefficients,
                                 all_cells.outputs(state->coefficients)) :
                   Measurement{mu};
  }

  template <int dim>
  CellSample
  ModelBuilder<dim>::with_near_walls(CellSample rule) const
  {
    if (rule.walls.slots.empty())
      return rule;
    const BoundSample<dim> bound(basis.problem(), rule);
    WallDistance<dim>      distance(bound.walls,
                               basis.discretization.mesh.node_element(),
                               basis.problem().quadrature,
                               rule.n_cells());
    auto                   shapes =
      sample(basis.problem().parameters, Sampling::latin_hypercube, 200);
    shapes.insert(
      shapes.end(), basis.parameters().begin(), basis.parameters().end());
    std::vector<dealii::Point<dim>> positions;
    for (const Parameter &mu : shapes)
      {
        bound.nodes->move(mu, positions);
        distance.update(mu, positions, rule.nodes.slots);
      }

    // Their neighbours stay too, for the shapes in between.
    rule.walls =
      rule.walls.select(distance.near_pieces(), slots_per_wall_piece(dim));
    return rule;
  }

  template <int dim>
  std::pair<std::vector<ReducedState>, std::size_t>
  ModelBuilder<dim>::training_states(const ReducedData &data,
                                     const unsigned int n,
                                     const RuleEffort  &effort) const
  {
    QueryOptions options;
    options.with_estimate = options.with_outputs = false;
    // A state need not be closer to its solution than that is to the truth.
    ReducedData rough = data;
    rough.norms       = converged_to(data.norms, effort.error_floor / 10);
    const auto model =
      std::make_shared<OnlineModel<dim>>(basis.problem(), std::move(rough));
    QueryEngine plain(model, options);
    options.with_estimate = data.error_rule.n_cells() > 0;
    QueryEngine correcting(model, options);

    std::vector<ReducedState> states;
    std::vector<std::string>  faults;
    const auto solve_all = [&](const std::vector<Parameter> &parameters) {
      for (const auto &mu : parameters)
        {
          // The outputs' rule must hold at both kinds of solution, so they take
          // turns.
          const bool corrects = options.with_estimate && states.size() % 3 == 2;
          const QueryResult &result = (corrects ? correcting : plain).solve(mu);
          if (!result.has_solution())
            faults.push_back(result.message);
          else if (corrects)
            states.push_back({mu, correcting.corrected_coefficients()});
          else
            states.push_back(
              {mu,
               Eigen::Map<const Column>(result.coefficients.data(),
                                        Index(result.coefficients.size()))});
        }
    };

    // A rule extrapolates badly, so its rows include corners of the box, and
    // under a tolerance its faces. One that only fits its rows must not pass.
    const ParameterBox &box          = basis.problem().parameters;
    const bool          covers_faces = basis.options.tolerance > 0;
    const unsigned int  n_on_faces   = covers_faces ? n / 3 : 0;
    solve_all(corners(box, effort.of(16)));
    solve_all(
      draw_near_faces(box, basis.options.seed, Purpose::estimator, n_on_faces));
    solve_all(basis.draw(Purpose::estimator, n - n_on_faces));
    const std::size_t n_training = states.size();
    solve_all(basis.draw(Purpose::validation, (n + 3) / 4));

    if (fails_too_often(faults.size(), faults.size() + states.size()))
      throw ComputationError(
        concat("The model with ",
               n_modes,
               " modes and ",
               data.solve_rule.n_cells(),
               " cells fails inside its own box. ",
               faults.front(),
               " Tighten the quadrature, or add snapshots."));
    return {states, n_training};
  }

  template <int dim>
  std::pair<std::vector<ReducedState>, std::size_t>
  ModelBuilder<dim>::build_equations(const StoppingRule &stopping_rule,
                                     const RuleEffort   &effort,
                                     RuleStarts         &starts,
                                     ReducedData        &data)
  {
    if (!solve_rule || effort.error_floor != effort_of_rows.error_floor ||
        effort.multiple != effort_of_rows.multiple)
      solve_rule.emplace(basis,
                         all_cells,
                         first_guess,
                         norms,
                         effort_of_rows = effort,
                         test_spaces != nullptr ? test_spaces->n_adjoints() : 0,
                         log);
    with_error_modes();

    data.solve_rule =
      with_near_walls(solve_rule->train(stopping_rule, starts.solve));
    if (data.solve_rule.is_on_points())
      {
        const Stage stage(log, "first guess");
        shorten_iteration(basis, data);
      }

    const unsigned int n_parameters =
      effort.of(basis.options.n_estimator_parameters);
    {
      // Each of its states takes the largest Jacobian of all. A tolerance can
      // start with fewer, as it tries again if they do not do.
      const double share_for_estimator =
        basis.options.tolerance > 0 && effort.multiple == 1 ? 0.6 : 1;
      const Stage stage(log, "estimator");
      const auto [states, n_training] = training_states(
        data, unsigned(std::ceil(share_for_estimator * n_parameters)), effort);
      auto rules = train_estimator_rules(
        basis, *wide, norms, n_modes, states, n_training, starts, log);
      data.estimator_rule = with_near_walls(std::move(rules.residual));
      data.error_rule     = with_near_walls(std::move(rules.error_matrix));
    }

    // An output gives one row for each state, where the estimator gives dozens.
    constexpr unsigned int states_for_outputs = 3;
    const Stage            stage(log, "rule of the outputs");
    return training_states(data, states_for_outputs * n_parameters, effort);
  }

  template <int dim>
  std::pair<std::vector<ReducedState>, std::size_t>
  ModelBuilder<dim>::build_spectrum(const StoppingRule &stopping_rule,
                                    const RuleEffort   &effort,
                                    RuleStarts         &starts,
                                    ReducedData        &data)
  {
    data.error_bars.output_noise.assign(
      basis.problem().eigenproblem.n_eigenvalues,
      spectrum->train(stopping_rule, effort, starts, data));

    const unsigned int n = effort.of(basis.options.n_estimator_parameters);
    std::vector<ReducedState> states;
    for (const auto &some : {draw_near_faces(basis.problem().parameters,
                                             basis.options.seed,
                                             Purpose::estimator,
                                             n),
                             basis.draw(Purpose::validation, (n + 3) / 4)})
      for (const Parameter &mu : some)
        states.push_back({mu, Column::Zero(n_modes)});
    return {states, states.size() - (n + 3) / 4};
  }

  template <int dim>
  std::pair<std::vector<ReducedState>, std::size_t>
  ModelBuilder<dim>::build_runs(const StoppingRule &stopping_rule,
                                const RuleEffort   &effort,
                                RuleStarts         &starts,
                                ReducedData        &data)
  {
    const double unit = unit_of_runs(effort);
    data.run          = plan;
    data.norms        = for_steps(norms, unit, plan.grid);
    data.solve_rule   = with_near_walls(train_run_rule(
      basis, all_cells, data, unit, stopping_rule, effort, starts.solve, log));
    {
      const Stage stage(log, "estimator");
      data.error_rule     = with_near_walls(train_run_rule(basis,
                                                       with_error_modes(),
                                                       data,
                                                       unit,
                                                       stopping_rule,
                                                       effort,
                                                       starts.error_matrix,
                                                       log));
      data.estimator_rule = all_cells.rule(Column(), wide->sample.test);
    }
    const Stage stage(log, "rule of the outputs");
    return states_of_runs(basis, data, effort);
  }

  template <int dim>
  ReducedData
  ModelBuilder<dim>::build(const StoppingRule &stopping_rule,
                           const RuleEffort   &effort,
                           const OutputSizes  &output_sizes,
                           RuleStarts         &starts)
  {
    const Stage of_solve(log, "rule of the solve");
    ReducedData data;
    data.provenance.box = basis.problem().parameters;
    data.n_modes        = n_modes;
    data.n_error_modes  = n_error_modes;
    data.lift           = basis.lift_terms();
    data.first_guess    = first_guess;
    data.norms          = norms;
    const auto [states, n_training] =
      spectrum ?
        build_spectrum(stopping_rule, effort, starts, data) :
        (basis.runs ? build_runs(stopping_rule, effort, starts, data) :
                      build_equations(stopping_rule, effort, starts, data));

    // A run sums its outputs in every step, so their rule is no finer than it
    // must be.
    StoppingRule of_outputs = stopping_rule_of_outputs(basis.options);
    if (constexpr double share_of_unit = 0.3, coarsest = 1e-3;
        basis.runs && basis.options.output_quadrature.accuracy ==
                        TrainingOptions().output_quadrature.accuracy)
      of_outputs.accuracy =
        std::min(share_of_unit * unit_of_runs(effort), coarsest);
    const Index       n_kinds = basis.runs ? OutputSeries::n_kinds : 1;
    const OutputSizes sizes =
      basis.runs ? output_sizes.head(output_sizes.floors().size() / n_kinds)
                     .for_instants() :
                   output_sizes;

    const Stage          stage(log, "rule of the outputs");
    FullQuadrature<dim> &widest = wide ? *wide : all_cells;
    auto                 sums   = train_output_rule(basis,
                                  widest,
                                  sizes,
                                  n_modes,
                                  states,
                                  n_training,
                                  of_outputs,
                                  starts,
                                  log);
    auto                 peaks  = choose_peak_candidates(
      basis, widest, sizes, states, of_outputs.accuracy, log);
    data.output_rule = with_near_walls(std::move(sums.cells));
    data.peaks       = std::move(peaks.candidates);

    ErrorBars &bars = data.error_bars;
    for (const Column *noise : {&peaks.noise, &sums.noise})
      bars.output_noise.insert(
        bars.output_noise.begin(), noise->begin(), noise->end());
    for (const auto of_instant = bars.output_noise;
         bars.output_noise.size() < n_kinds * of_instant.size();)
      bars.output_noise.insert(
        bars.output_noise.end(), of_instant.begin(), of_instant.end());
    const Column floors = output_sizes.floors();
    bars.output_floors.assign(floors.begin(), floors.end());
    bars.output_slopes.assign(floors.size(), 0.);
    return data;
  }

  template <int dim>
  FieldBasis
  ModelBuilder<dim>::fields() const
  {
    const CellSample &all    = all_cells.sample;
    const auto       &labels = basis.discretization.labels;
    const Index       n_rows =
      Index(labels.size()) * basis.discretization.space.dofs_per_cell();
    return {labels,
            all.basis.topRows(n_rows),
            all.test.topLeftCorner(
              n_rows, test_spaces != nullptr ? all.test.cols() : 0),
            basis.communicator()};
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template unsigned int n_error_modes_for(const Basis<dim> &, unsigned int);   \
  template class ModelBuilder<dim>
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
