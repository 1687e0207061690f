// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/greedy.h"

#include "base/box/box_search.h"
#include "base/text/text.h"
#include "offline/survey.h"

#include <iomanip>
#include <numeric>

namespace dtm::internal
{
  namespace
  {
    constexpr double infinite_error = std::numeric_limits<double>::infinity();

    // The tolerance is shared out, with room for the parameters in between: to
    // the solve with all cells, and as the unit of the quadrature's accuracy.
    constexpr double share_of_modes      = 0.4;
    constexpr double share_of_quadrature = 0.2;

    // The full solves of one check: a few, and one more for each parameter.
    constexpr unsigned int fewest_probes = 2, most_probes = 10;

    // The points from which snapshots are picked, inside the box and on its
    // faces.
    constexpr unsigned int n_inside = 2000, n_on_faces = 1000;

    /** Notes when an error has stopped falling. */
    class Headway
    {
    public:
      bool
      has_stalled_at(const double error)
      {
        constexpr double       least_gain = 0.8;
        constexpr unsigned int patience   = 3;
        since_gain = error < least_gain * at_gain ? 0 : since_gain + 1;
        at_gain    = since_gain == 0 ? error : at_gain;
        return since_gain >= patience;
      }

    private:
      double       at_gain    = infinite_error;
      unsigned int since_gain = 0;
    };

    /**
     * A model takes the time of hundreds of full solves to build. So the basis
     * first grows without one, until it holds solutions that it has not seen.
     * Then a model's estimate searches the box, and full solves check it.
     */
    template <int dim>
    class Greedy
    {
    public:
      explicit Greedy(Reductor<dim> &reductor)
        : reductor(reductor)
        , basis(reductor.basis())
        , box(basis.problem().parameters)
        , tolerance(reductor.options.tolerance)
        , n_probes(std::min(fewest_probes + box.size(), most_probes))
        , inside(basis.draw(Purpose::exploration, n_inside))
        , outside(corners_and_faces(box,
                                    reductor.options.seed,
                                    Purpose::exploration,
                                    n_on_faces))
        , survey(reductor, n_probes)
      {
        record.tolerance = tolerance;

        const double given  = reductor.options.quadrature.accuracy;
        accuracy.quadrature = {
          given > 0 ? given : TrainingOptions().quadrature.accuracy};
        // With few parameters, a rule has few states, and is worse between
        // them.
        accuracy.quadrature.accuracy /= has_many_corners(box) ? 1 : 2;
        accuracy.error = share_of_modes * tolerance;
      }

      Reduction
      run()
      {
        // Few snapshots say little of the corners that they have not seen.
        if (constexpr unsigned int n_witnesses = 4;
            basis.n_slopes() > 0 && has_many_corners(box) &&
            reductor.n_solves_left() > 3 * n_probes)
          reductor.add_witnesses(draw_corners(
            box, reductor.options.seed, Purpose::witnesses, n_witnesses));

        bool may_mend_doubts = true;
        for (Headway headway;;)
          {
            const Fit     fit      = grow_basis();
            const Verdict verdict  = try_model(fit);
            const bool    is_final = verdict.error <= tolerance ?
                                       !(verdict.is_doubtful &&
                                      std::exchange(may_mend_doubts, false)) :
                                       best_verdict.error <= tolerance ||
                                      headway.has_stalled_at(verdict.error);
            if (is_final || !improve(verdict))
              return finish();
          }
      }

    private:
      struct Verdict
      {
        /** The larger of what is measured and what the estimate predicts. */
        double    error = infinite_error;
        Cause     cause = Cause::snapshots;
        Parameter worst = {};

        /** Where the error is not well within the tolerance. */
        std::vector<Parameter> failures = {};

        /** Whether it keeps the tolerance only just, or some of its answers
         * would say that it does not. */
        bool is_doubtful = false;
      };

      /** Derivatives cost no solve, but the time and the memory of the basis
       * grow with them. So the budget limits them too. */
      bool
      is_basis_full() const
      {
        constexpr Index slopes_per_solve = 4;
        const auto      inherited =
          Index(reductor.options.parameters.size() * box.size());
        return basis.n_slopes() - inherited >=
               slopes_per_solve * reductor.options.max_full_solves;
      }

      /** If the error goes on falling as it has. */
      std::string
      time_to(const double error) const
      {
        const double first = record.steps.front().measured_error;
        if (!(unseen_error > error && unseen_error < first))
          return "";
        return concat(". About ",
                      std::lround(std::ceil(stopwatch.seconds() *
                                            std::log(unseen_error / error) /
                                            std::log(first / unseen_error))),
                      " s until they do to ",
                      std::setprecision(2),
                      error);
      }

      /** Adds the parameters that are farthest from the snapshots. */
      bool
      explore(const double wanted)
      {
        constexpr unsigned int solves_per_check = 10, snapshots_per_new_one = 5;

        // The last solves are for checking a model.
        const std::size_t reserve = std::min<std::size_t>(
          n_probes, reductor.options.max_full_solves / solves_per_check);
        // With its derivatives, a snapshot teaches what several would.
        const bool has_slopes =
          2 * basis.n_slopes() > Index(basis.parameters().size() * box.size());
        const std::size_t n =
          is_basis_full() ?
            0 :
            std::min(std::max<std::size_t>(
                       has_slopes ? fewest_probes : n_probes,
                       basis.parameters().size() / snapshots_per_new_one),
                     reductor.n_solves_left() -
                       std::min(reserve, reductor.n_solves_left()));
        auto taken = basis.parameters();
        for (const auto &[mu, is_solved] : reductor.attempts())
          if (!is_solved)
            taken.push_back(mu);
        auto batch = take_farthest(box, outside, n - n / 3, taken);
        for (const Parameter &mu : take_farthest(box, inside, n / 3, taken))
          batch.push_back(mu);
        if (batch.empty())
          {
            // Unless the budget is spent, the box has no other point.
            unseen_error = n > 0 ? 0 : unseen_error;
            return false;
          }

        batch = reductor.solve(batch, "Snapshots", true);
        const Stage stage(reductor.log, "basis");
        unseen_error = 0;
        for (const auto &parameters :
             {batch, reductor.checks(), reductor.witnesses()})
          for (const Parameter &mu : parameters)
            unseen_error =
              std::max(unseen_error, basis.projection_error(mu, basis.rank()));

        GreedyRecord::Step &step = record.steps.emplace_back();
        step.snapshots           = basis.parameters().size();
        step.modes               = basis.rank();
        step.measured_error = reductor.log.ledger->error = unseen_error;
        reductor.log.info("Greedy: ",
                          step.snapshots,
                          " snapshots hold new solutions to ",
                          std::setprecision(2),
                          unseen_error,
                          time_to(wanted));
        reductor.extend(batch);
        return true;
      }

      /** False if the budget or the solver's noise keeps it from @p error. */
      bool
      explore_to(const double error)
      {
        // A narrow feature gives no gain for long, and then all at once. So
        // only an error this small can be said to stall.
        constexpr double solver_noise = 1e-6, noise_share = 1e-2;
        const double noise = std::max(solver_noise, noise_share * tolerance);
        for (Headway headway; unseen_error > error;)
          if (!explore(error) ||
              (unseen_error < noise && headway.has_stalled_at(unseen_error)))
            return false;
        return true;
      }

      /** Until some N is accurate with all cells, and leaves modes to spare. */
      Fit
      grow_basis()
      {
        // The further modes must know most of the error, to estimate it.
        constexpr double saturation        = 0.5;
        constexpr double negligible_share  = 1e-3;
        constexpr double step_after_a_miss = 0.2;

        // LSPG's error is about twice the projection's, and each fit of it is
        // costly.
        bool can_grow =
          explore_to(saturation * accuracy.error /
                     (basis.problem().kernel->is_linear() ? 1 : 2));
        for (Headway headway;;)
          {
            // No rule is worth building for less than the snapshots can give.
            Accuracy reachable = accuracy;
            if (!can_grow && std::isfinite(unseen_error))
              reachable.error =
                std::max(accuracy.error, saturation * unseen_error);
            const Fit fit = reductor.fit(reachable);

            const bool   is_accurate = fit.error <= accuracy.error;
            const double wanted      = is_accurate ?
                                         std::max(saturation * fit.projection_error,
                                             negligible_share * tolerance) :
                                         step_after_a_miss * unseen_error;
            if (!can_grow || unseen_error <= wanted ||
                (!is_accurate && headway.has_stalled_at(fit.error)))
              return fit;
            can_grow = explore_to(wanted);
          }
      }

      /**
       * Solves in full where the estimate is worst, for as long as it may hide
       * an error above the tolerance. Returns the error that it predicts
       * elsewhere.
       */
      double
      probe(Reduction &reduction)
      {
        constexpr unsigned int most_rounds = 5;

        // An error that far under the tolerance says nothing of the ratio
        // there.
        constexpr double least_share = 0.05;

        auto  &measurements = reduction.measurements;
        Column estimates    = survey.estimates_of(reduction.data);
        for (unsigned int round = 1;; ++round)
          {
            const auto chosen = survey.take_worst(
              estimates,
              std::min<std::size_t>(n_probes, reductor.n_solves_left()));
            for (const Measurement &found : reductor.truth().measure(
                   reduction.data, reductor.solve(chosen, "Checks")))
              measurements.push_back(found);

            double ratio = 0;
            for (const Measurement &at : measurements)
              if (std::isfinite(at.worst))
                ratio = std::max(
                  ratio,
                  at.worst / std::max(reduction.data.error_bars.worst_estimate(
                                        at.signs, at.outputs),
                                      least_share * tolerance));
            const double predicted =
              ratio > 0 ? ratio * estimates.maxCoeff() : estimates.maxCoeff();
            if (predicted <= tolerance ||
                worst_of(measurements).worst > tolerance || chosen.empty() ||
                round == most_rounds)
              return predicted;
          }
      }

      /** The measured parameters at which the model is `inaccurate`, once it
       * claims the tolerance. */
      std::vector<Parameter>
      find_alarms(const Reduction &reduction) const
      {
        ReducedData claiming       = reduction.data;
        claiming.provenance.greedy = {tolerance, "tolerance", tolerance, {}};
        QueryEngine            engine(std::make_shared<OnlineModel<dim>>(
                             basis.problem(), std::move(claiming)),
                           {});
        std::vector<Parameter> alarms;
        for (const Measurement &at : reduction.measurements)
          if (engine.solve(at.mu).status == Status::inaccurate)
            alarms.push_back(at.mu);
        return alarms;
      }

      Verdict
      try_model(const Fit &fit)
      {
        // Where the equations or an output magnify the basis's errors, they
        // magnify the quadrature's too.
        const double level =
          std::isfinite(fit.error) ? std::max(tolerance, fit.error) : tolerance;
        accuracy.effort.error_floor =
          share_of_quadrature * level *
          std::clamp(2 * fit.projection_error / fit.error, 1e-3, 1.);
        if (std::isnan(accuracy.effort.error_floor))
          accuracy.effort.error_floor = share_of_quadrature * level;

        Reduction reduction;
        try
          {
            reduction = reductor.reduce(fit, accuracy);
          }
        catch (const InvertedCellError &)
          {
            throw;
          }
        catch (const ComputationError &)
          {
            // A basis can be too poor for its equations to have a solution.
            last_failure = std::current_exception();
            return {};
          }

        const Stage        stage(reductor.log, "checks");
        const double       predicted = probe(reduction);
        const Measurement &worst     = worst_of(reduction.measurements);
        Verdict            verdict{
          std::max(worst.worst, predicted), reductor.cause_of(worst), worst.mu};
        for (const Measurement &at : reduction.measurements)
          if (at.worst > 2 * share_of_modes * tolerance)
            verdict.failures.push_back(at.mu);

        // Without a climb, the worst parameter lies somewhere between the
        // probes.
        verdict.is_doubtful =
          !verdict.failures.empty() && !has_many_corners(box);
        if (const auto alarms = verdict.error <= tolerance ?
                                  find_alarms(reduction) :
                                  std::vector<Parameter>();
            !alarms.empty())
          verdict = {verdict.error, Cause::quadrature, worst.mu, alarms, true};
        reduction.data.provenance.measured_error = worst.worst;
        record.steps.push_back({unsigned(basis.parameters().size()),
                                fit.n_modes,
                                reduction.data.solve_rule.n_weighted(),
                                verdict.error,
                                worst.worst});
        reductor.log.info("Greedy: ",
                          fit.n_modes,
                          " modes and ",
                          record.steps.back().sampled_cells,
                          " cells have an error of up to ",
                          std::setprecision(2),
                          verdict.error);
        if (!best || verdict.error < best_verdict.error ||
            (verdict.error <= tolerance && !verdict.is_doubtful))
          {
            best         = std::move(reduction);
            best_verdict = verdict;
          }
        return verdict;
      }

      /** False if nothing is left that could help. */
      bool
      improve(const Verdict &verdict)
      {
        constexpr double most_effort      = 4;
        constexpr double more_modes       = 0.7;
        constexpr double least_tightening = 3, most_tightening = 30;

        // A check that joins the basis takes a solve to replace.
        const std::size_t n_left = reductor.n_solves_left();
        if (verdict.cause != Cause::quadrature &&
            (n_left <= n_probes || is_basis_full() ||
             verdict.cause == Cause::boundary_data))
          return false;
        if (n_left >= verdict.failures.size())
          reductor.extend(verdict.failures);

        if (verdict.cause == Cause::quadrature)
          {
            accuracy.quadrature.accuracy /= std::clamp(
              2 * verdict.error / tolerance, least_tightening, most_tightening);
            accuracy.effort.multiple =
              std::min(accuracy.effort.multiple + 1, most_effort);
          }
        else
          accuracy.error *= more_modes;

        // The basis has met a surprise, so it has to prove itself again.
        if (verdict.cause == Cause::snapshots)
          unseen_error = infinite_error;
        return true;
      }

      /** A parameter that has no full solution, but that the model calls `ok`.
       */
      std::optional<Parameter>
      find_unconfirmed() const
      {
        QueryEngine engine(
          std::make_shared<OnlineModel<dim>>(basis.problem(), best->data), {});
        for (const auto &[mu, is_solved] : reductor.attempts())
          if (!is_solved && engine.solve(mu).status == Status::ok)
            return mu;
        return std::nullopt;
      }

      /** A sentence, if the derivatives single some out. */
      std::string
      costliest_parameters() const
      {
        constexpr std::size_t most_named  = 5;
        constexpr double      least_share = 0.3;
        Column                costs       = basis.costs_of_parameters(
          std::min(best->data.n_modes, basis.rank() / 2));
        if (box.size() < 2 || costs.isZero(0))
          return "";
        const double             least = least_share * costs.maxCoeff();
        std::vector<std::string> names;
        for (Index d = 0;
             names.size() < most_named && costs.maxCoeff(&d) >= least;
             costs[d] = 0)
          names.push_back(box[d].name);
        return " The parameters that cost most are " + join(names) +
               ": narrow their ranges first.";
      }

      Reduction
      finish()
      {
        if (!best)
          std::rethrow_exception(last_failure);

        const TrainingOptions &options = reductor.options;
        const bool             is_spent =
          reductor.n_solves_left() <= n_probes || is_basis_full();
        const bool is_checked =
          best->measurements.size() > best->data.provenance.n_snapshots ||
          unseen_error == 0;
        const auto unconfirmed = find_unconfirmed();
        record.error           = best_verdict.error;
        record.stop            = is_spent ? "budget" : "stalled";

        auto &warnings = best->warnings;
        if (record.error > tolerance)
          warnings.push_back(concat(
            "The tolerance ",
            tolerance,
            " was not reached: the best model's error is up to ",
            std::setprecision(2),
            record.error,
            ", and it is worst near ",
            box.describe(best_verdict.worst),
            ". ",
            describe(best_verdict.cause),
            costliest_parameters(),
            is_spent ? concat(" The budget of ",
                              options.max_full_solves,
                              " full solves is spent",
                              is_basis_full() ? ", on their derivatives" : "",
                              ". Raise it, and train again.") :
                       ""));
        else if (unconfirmed)
          warnings.push_back(concat("The tolerance ",
                                    tolerance,
                                    " was not reached on the whole box: the "
                                    "full model has no solution at ",
                                    box.describe(*unconfirmed),
                                    " to check it against. Narrow the box."));
        else if (!is_checked)
          warnings.push_back(
            concat("The tolerance ",
                   tolerance,
                   " was not reached for certain: the budget of ",
                   options.max_full_solves,
                   " full solves leaves none to check it. Raise it, and train "
                   "again."));
        else
          {
            // The checks have shown that the rules are good enough.
            record.stop = "tolerance";
            if (best->data.error_bars.is_calibrated() ||
                reductor.checks().empty())
              warnings.clear();
          }

        best->data.provenance.greedy = record;
        return std::move(*best);
      }

      Reductor<dim>      &reductor;
      const Basis<dim>   &basis;
      const ParameterBox &box;
      const double        tolerance;

      /** The full solves that check an estimate at a time. */
      const unsigned int n_probes;

      /** Where snapshots come from. */
      const std::vector<Parameter> inside;
      const std::vector<Parameter> outside;

      Survey<dim> survey;

      /** The best fit of the last new solutions, before they joined the basis.
       */
      double unseen_error = infinite_error;

      Accuracy                 accuracy;
      GreedyRecord             record;
      std::optional<Reduction> best;
      Verdict                  best_verdict;
      std::exception_ptr       last_failure;
      Stopwatch                stopwatch;
    };
  } // namespace

  template <int dim>
  Reduction
  reduce_to_tolerance(Reductor<dim> &reductor)
  {
    return Greedy<dim>(reductor).run();
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Reduction reduce_to_tolerance(Reductor<dim> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
