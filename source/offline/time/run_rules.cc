// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/time/run_rules.h"

#include "base/box/box_search.h"
#include "base/box/unit_box.h"

#include <deque>

namespace dtm::internal
{
  namespace
  {
    /** About @p n steps in order. Every third is even in the logarithm, since a
     * run changes fastest at its start. */
    std::set<unsigned int>
    draw_steps(const unsigned int n_steps,
               const unsigned int n,
               std::mt19937_64   &engine)
    {
      std::set<unsigned int> steps;
      for (unsigned int i = 0; i < n; ++i)
        {
          const double share = std::ldexp(double(engine()), -64);
          steps.insert(
            std::min(n_steps,
                     unsigned(i % 3 == 0 ? std::pow(n_steps + 1., share) :
                                           1 + share * n_steps)));
        }
      return steps;
    }

    template <int dim>
    class RunRuleTrainer
    {
    public:
      RunRuleTrainer(const Basis<dim>    &basis,
                     FullQuadrature<dim> &all,
                     const QueryData     &data,
                     const double         unit,
                     const RuleEffort    &effort,
                     Log                 &log)
        : basis(basis)
        , all(all)
        , data(data)
        , grid(data.run.grid)
        , unit(unit)
        , effort(effort)
        , log(log)
        , quadrature(all,
                     all.sample.test,
                     weights_points(basis.problem(), basis.options))
      {
        constexpr unsigned int per_parameter = 10, most = 32, most_corners = 16,
                               most_snapshots = 12;

        const ParameterBox &box = basis.problem().parameters;
        const unsigned int  n =
          effort.of(std::clamp(per_parameter * box.size(), 4U, most));
        auto shapes = corners(box, effort.of(most_corners));
        for (const std::size_t k :
             spread_out(box, basis.parameters(), most_snapshots))
          shapes.push_back(basis.parameters()[k]);
        for (const Parameter &mu : basis.draw(Purpose::quadrature, n))
          shapes.push_back(mu);
        const auto unseen =
          draw_near_faces(box, basis.options.seed, Purpose::quadrature, n / 2);

        Progress progress(
          log, "Quadrature rows", shapes.size() + unseen.size());
        quadrature.add_rows(&Summands::volume);
        for (std::size_t k = 0;
             k < shapes.size() + unseen.size() && all.n_modes > 0;
             ++k, progress.advance())
          add_states(k < shapes.size() ? shapes[k] : unseen[k - shapes.size()],
                     k < shapes.size());
        add_runs(unseen);
      }

      CellSample
      train(const StoppingRule &stopping_rule, Column &start)
      {
        const auto measure = [&](const BoundSample<dim> &rule) -> StateError {
          const std::shared_ptr assembler = make_assembler(rule, all.n_modes);
          return [this, assembler](const std::size_t k) {
            return k < instants.size() ?
                     error_at(*assembler, instants[k]) :
                     error_of(*assembler, runs[k - instants.size()]);
          };
        };
        auto [rule, shortfall] = quadrature.fit(
          stopping_rule, {measure, instants.size() + runs.size()}, start);
        if (shortfall)
          log.warn(
            "With ",
            all.n_modes,
            " modes, the quadrature error of a run is ",
            *shortfall,
            " times the projection error, not ",
            stopping_rule.accuracy,
            ". ",
            advice(stopping_rule, "More snapshots or fewer modes may help."));
        return std::move(rule);
      }

    private:
      struct Instant
      {
        ReducedState state;

        /** With all cells. */
        Column tested;

        /** From a lasting error of that to the relative error of the run. */
        Matrix gain;
      };

      struct Run
      {
        Parameter mu;
        Matrix    lifts;
        Matrix    states;

        /** What a difference from it counts in. */
        FieldValues units;
      };

      /** A state need not solve anything to give rows, so the nearest snapshot
       * lends its own. */
      void
      add_states(const Parameter &mu, const bool gives_rows)
      {
        const ParameterBox &box    = basis.problem().parameters;
        const Parameter    &source = *std::min_element(
          basis.parameters().begin(),
          basis.parameters().end(),
          [&](const auto &a, const auto &b) {
            return unit_distance(box, a, mu) < unit_distance(box, b, mu);
          });
        const Matrix states = basis.runs->projected(source, all.n_modes);
        const double size   = basis.runs->sizes(source).minCoeff();

        const auto steps =
          draw_steps(grid.n_steps, data.run.has_affine_steps ? 5 : 8, engine);
        std::vector<ReducedState> chosen;

        // Only the start knows the initial value.
        if (const auto stage = basis.runs->first_stage(source, all.n_modes);
            engine() % 3 == 0)
          chosen.push_back({mu,
                            stage.value_or(states.col(1)),
                            TimeStep{with_time(mu, grid.time_of_solve(1)),
                                     grid.factor(),
                                     -grid.factor() * states.col(0)}});
        for (const unsigned int k : steps)
          chosen.push_back({mu,
                            states.col(k),
                            backward_step(grid, mu, k, states.leftCols(k))});

        // A lasting error has until the time t to build up, or to settle.
        all.move(mu);
        const auto jacobian = [&](const double factor) {
          TimeStep step = *chosen.back().step;
          step.past += (step.factor - factor) * chosen.back().coefficients;
          step.factor = factor;
          all.set_step(step);
          return all.jacobian(chosen.back().coefficients);
        };
        const Matrix of_step = jacobian(grid.factor()), stiffness = jacobian(0);
        if (!of_step.allFinite())
          return;
        const auto inverse_over = [&](const double time) {
          return pseudo_inverse(stiffness +
                                (of_step - stiffness) /
                                  (grid.factor() * std::pow(time, grid.order)));
        };

        for (const ReducedState &state : chosen)
          {
            const double length =
              std::max(size, data.norms.sizes(state.coefficients).minCoeff());
            Instant &at = instants.emplace_back(Instant{
              state, {}, inverse_over(state.step->instant.back()) / length});
            take_step(all, at.state);
            const Matrix shares =
              quadrature.cells.residual(at.state.coefficients);
            at.tested = shares.rowwise().sum();
            basis.communicator().sum(at.tested.data(), at.tested.size());
            if (!at.tested.allFinite())
              instants.pop_back();
            else if (gives_rows)
              quadrature.add_rows(
                [&at](Summands &summands) {
                  summands.move(at.state.mu);
                  take_step(summands, at.state);
                  return product(at.gain,
                                 summands.residual(at.state.coefficients));
                },
                product(at.gain, shares));
          }
        if (gives_rows && !instants.empty() && instants.back().state.mu == mu)
          add_matrix_rows(instants.back(), pseudo_inverse(of_step), size);
      }

      /** A step's matrix must hold roughly in every direction, or the run is
       * not stable. */
      void
      add_matrix_rows(const Instant &at,
                      const Matrix  &inverse,
                      const double   size)
      {
        constexpr double difference_step = 1e-4, share = 0.3;

        Column direction = Column::Zero(at.state.coefficients.size());
        for (double &entry : direction.head(all.n_modes))
          entry = (engine() % 2 == 0 ? 1 : -1) * difference_step * size /
                  std::sqrt(all.n_modes);
        quadrature.add_rows(
          [&at,
           direction,
           factor = Matrix(share * std::sqrt(unit) / (difference_step * size) *
                           inverse)](Summands &summands) {
            summands.move(at.state.mu);
            take_step(summands, at.state);
            return product(factor,
                           summands.change(at.state.coefficients, direction));
          });
      }

      /** Each costs about a full run, unless its matrices are all that it
       * needs. */
      void
      add_runs(std::vector<Parameter> unseen)
      {
        constexpr unsigned int n_snapshots = 2, n_cheap = 8;

        const bool is_cheap =
          data.run.has_affine_steps && !data.run.has_varying_loads;
        unseen.resize(std::min<std::size_t>(
          unseen.size(), is_cheap ? effort.of(n_cheap) : effort.of(1) - 1));
        std::vector<Parameter> shapes;
        for (const std::size_t k : spread_out(
               basis.problem().parameters, basis.parameters(), n_snapshots))
          shapes.push_back(basis.parameters()[k]);
        const std::size_t n_known = shapes.size();
        shapes.insert(shapes.end(), unseen.begin(), unseen.end());

        ReducedEvolution evolution(all, data.run, data.norms);
        Progress         progress(log, "Runs with all cells", shapes.size());
        double           error = 0;
        for (std::size_t k = 0; k < shapes.size(); ++k, progress.advance())
          {
            const Matrix lifts = basis.lifts_in_time(shapes[k]);
            all.move(shapes[k]);
            if (const auto failure = evolution.run(shapes[k], lifts))
              throw ComputationError(
                concat("The reduced model with ",
                       all.n_modes,
                       " modes and all cells fails at the time ",
                       *failure,
                       ", at ",
                       basis.problem().parameters.describe(shapes[k]),
                       ". Try more modes and snapshots."));
            if (k < n_known)
              error +=
                basis.runs->errors(shapes[k], evolution.states).maxCoeff() /
                double(n_known);
            runs.push_back({shapes[k],
                            lifts,
                            evolution.states,
                            RunSizes(data.norms, evolution.states.rows())
                              .of(evolution.states)
                              .sizes(data.norms.least_sizes)});
          }
        for (Run &run : runs)
          run.units *= std::max(unit, error);
      }

      double
      error_at(ReducedAssembler &assembler, const Instant &at) const
      {
        if (assembler.move(at.state.mu))
          return std::numeric_limits<double>::infinity();
        take_step(assembler, at.state);
        Column tested(at.tested.size());
        assembler.assemble(at.state.coefficients, tested, nullptr);
        return (at.gain * (tested - at.tested)).norm() / unit;
      }

      double
      error_of(ReducedAssembler &assembler, const Run &run) const
      {
        ReducedEvolution evolution(assembler, data.run, data.norms);
        if (assembler.move(run.mu) || evolution.run(run.mu, run.lifts))
          return std::numeric_limits<double>::infinity();
        double error = 0;
        for (Index k = 0; k < run.states.cols(); ++k)
          error =
            std::max(error,
                     data.norms.relative(
                       evolution.states.col(k) - run.states.col(k), run.units));
        return error;
      }

      const Basis<dim>    &basis;
      FullQuadrature<dim> &all;
      const QueryData     &data;
      const TimeGrid      &grid;
      const double         unit;
      const RuleEffort    &effort;
      Log                 &log;

      EmpiricalQuadrature<dim> quadrature;
      std::mt19937_64          engine;

      /** The rows refer to them. */
      std::deque<Instant> instants;
      std::vector<Run>    runs;
    };
  } // namespace

  template <int dim>
  Measurement
  measure_run_with_all_cells(const Basis<dim>    &basis,
                             FullQuadrature<dim> &all,
                             const RunPlan       &plan,
                             const ReducedNorms  &norms,
                             Truth<dim>          &truth,
                             const Parameter     &mu)
  {
    Matrix           series(truth.outputs(mu).size(), plan.grid.n_steps + 1);
    ReducedEvolution evolution(all, plan, norms);
    all.move(mu);
    if (evolution.run(
          mu,
          basis.lifts_in_time(mu),
          [&](const unsigned int k, const TimeStep &step, const Column &c) {
            if (series.rows() == 0)
              return;
            all.set_step(step);
            series.col(k).head(series.rows() / OutputSeries::n_kinds) =
              all.outputs(c);
          }))
      return {mu};
    plan.series.complete(series);
    return truth.measure_run(mu, evolution.states, series);
  }

  template <int dim>
  CellSample
  train_run_rule(const Basis<dim>    &basis,
                 FullQuadrature<dim> &all,
                 const QueryData     &data,
                 const double         unit,
                 const StoppingRule  &stopping_rule,
                 const RuleEffort    &effort,
                 Column              &start,
                 Log                 &log)
  {
    return RunRuleTrainer<dim>(basis, all, data, unit, effort, log)
      .train(stopping_rule, start);
  }

  template <int dim>
  std::pair<std::vector<ReducedState>, std::size_t>
  states_of_runs(const Basis<dim>  &basis,
                 const ReducedData &data,
                 const RuleEffort  &effort)
  {
    // A run that iterates is dear, and so gives more states.
    const unsigned int per_run = data.run.has_affine_steps ? 4 : 24;
    const unsigned int n =
      (3 * effort.of(basis.options.n_estimator_parameters) + per_run - 1) /
      per_run;

    const ParameterBox &box = basis.problem().parameters;
    const auto          assembler =
      make_assembler(BoundSample<dim>(basis.problem(), data.error_rule),
                     data.n_modes + data.n_error_modes);
    ReducedEvolution evolution(*assembler, data.run, data.norms);
    std::mt19937_64  engine;

    std::vector<ReducedState> states;
    std::size_t               n_runs = 0, n_failed = 0;
    std::string               fault;
    const auto run_all = [&](const std::vector<Parameter> &shapes) {
      for (const Parameter &mu : shapes)
        {
          auto steps = draw_steps(data.run.grid.n_steps, per_run, engine);
          if (n_runs++ % 4 == 0)
            steps.insert(0);
          const std::size_t before = states.size();
          const auto        keep =
            [&](const unsigned int k, const TimeStep &step, const Column &c) {
              if (steps.count(k) > 0)
                states.push_back({mu, c, step});
            };
          const auto failure =
            assembler->move(mu) ?
              std::optional(0.) :
              evolution.run(mu, basis.lifts_in_time(mu), keep);
          if (!failure)
            continue;
          states.resize(before);
          ++n_failed;
          fault = concat(" at the time ", *failure, ", at ", box.describe(mu));
        }
    };
    run_all(corners(box, effort.of(16)));
    run_all(
      draw_near_faces(box, basis.options.seed, Purpose::estimator, n / 3));
    run_all(basis.draw(Purpose::estimator, n - n / 3));
    const std::size_t n_training = states.size();
    run_all(basis.draw(Purpose::validation, (n + 3) / 4));
    if (fails_too_often(n_failed, n_runs))
      throw ComputationError(
        concat("The model with ",
               data.n_modes,
               " modes fails inside its own box",
               fault,
               ". Tighten the quadrature, or add snapshots."));
    return {states, n_training};
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Measurement measure_run_with_all_cells(const Basis<dim> &,          \
                                                  FullQuadrature<dim> &,       \
                                                  const RunPlan &,             \
                                                  const ReducedNorms &,        \
                                                  Truth<dim> &,                \
                                                  const Parameter &);          \
  template CellSample  train_run_rule(const Basis<dim> &,                      \
                                      FullQuadrature<dim> &,                   \
                                      const QueryData &,                       \
                                      double,                                  \
                                      const StoppingRule &,                    \
                                      const RuleEffort &,                      \
                                      Column &,                                \
                                      Log &);                                  \
  template std::pair<std::vector<ReducedState>, std::size_t> states_of_runs(   \
    const Basis<dim> &, const ReducedData &, const RuleEffort &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
