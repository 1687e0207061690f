// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/reductor.h"

#include "base/box/unit_box.h"
#include "offline/checks/calibration.h"
#include "offline/checks/option_checks.h"
#include "offline/checks/problem_checks.h"
#include "offline/shapes/sentinel_search.h"
#include "offline/shapes/shape_terms.h"

#include <numeric>

namespace dtm::internal
{
  namespace
  {
    bool
    contains(const std::vector<Parameter> &parameters, const Parameter &mu)
    {
      return std::count(parameters.begin(), parameters.end(), mu) > 0;
    }
  } // namespace

  template <int dim>
  Reductor<dim>::Reductor(FullModel<dim>        &full,
                          const TrainingOptions &options_,
                          const unsigned int     largest_size)
    : options(validated(options_))
    , log{full.discretization().space.communicator().rank() == 0 ? options.log :
                                                                   nullptr,
          {},
          false,
          std::make_shared<Ledger>()}
    , full(full)
    , solves_before(full.n_solves())
    , snapshots(full, options, log)
  {
    Discretization<dim> &discretization = full.discretization();
    std::optional<Stage> stage(std::in_place, log, "checks");
    check_before_solving(discretization);
    require(!is_in_time(full.problem()) ||
              options.projection != Projection::lspg,
            "A problem in time is reduced by Galerkin's method, and not by "
            "LSPG. Leave the projection at automatic.");
    if (is_in_time(full.problem()))
      passes_per_model = 30;
    const auto first = solve_first();
    check_at_snapshots(full, snapshots, first, !options.solutions.empty(), log);

    // There is room for the error modes, and for an optimiser's enrichments.
    const unsigned int most_modes =
      options.n_modes > 0 ? 2 * std::max(options.n_modes, largest_size) + 20 :
                            0;
    stage.reset();
    stage.emplace(log, "basis");
    measurer.emplace(growing_basis.emplace(
      discretization, options, snapshots, first, most_modes));
  }

  template <int dim>
  std::vector<Parameter>
  Reductor<dim>::solve_first()
  {
    // Stored snapshots may date from when every range had even steps.
    const auto unless_stored = [&](const std::vector<Parameter> &even,
                                   const std::vector<Parameter> &wanted) {
      return snapshots.n_known(even) == even.size() &&
                 snapshots.n_known(wanted) < wanted.size() ?
               even :
               wanted;
    };

    const ParameterBox &box    = full.problem().parameters;
    auto                wanted = options.parameters;
    if (wanted.empty())
      {
        const auto even = first_parameters(box, options, log);
        wanted          = unless_stored(even, by_decades(box, even));
      }

    if (options.with_error_bars && box.size() > 0)
      n_checks_drawn = n_calibration_solves(options.confidence);
    auto unseen = unless_stored(
      draw_uniformly(box, options.seed, Purpose::calibration, n_checks_drawn),
      draw(box, options.seed, Purpose::calibration, n_checks_drawn));
    if (options.tolerance == 0 && snapshots.n_known(wanted) == wanted.size() &&
        snapshots.n_known(unseen) == 0)
      unseen.clear();

    // Stored solves count, so that a restart ends alike; but not those of a
    // model that is extended.
    if (!options.parameters.empty())
      n_inherited = snapshots.n_known(wanted) + snapshots.n_known(unseen);
    if (options.tolerance > 0 && !unseen.empty() &&
        wanted.size() + unseen.size() > options.max_full_solves + n_inherited)
      {
        log.warn("The budget of ",
                 options.max_full_solves,
                 " full solves leaves no room for the ",
                 unseen.size(),
                 " that error bars need. Raise it to get them.");
        unseen.clear();
      }

    // In one queue, each solve has more near neighbours to start from.
    auto all = wanted;
    all.insert(all.end(), unseen.begin(), unseen.end());
    std::set<Parameter> have_solutions;
    // But derivatives give a better start still, and the centre's reach the
    // whole box.
    for (const auto &some :
         snapshots.uses_slopes ?
           std::vector<std::vector<Parameter>>{
             {wanted.front()}, {wanted.begin() + 1, wanted.end()}, unseen} :
           std::vector<std::vector<Parameter>>{all})
      for (const Parameter &mu :
           snapshots.compute(some, {"Snapshots", some != unseen}))
        have_solutions.insert(mu);

    std::vector<Parameter> first;
    for (std::size_t k = 0; k < all.size(); ++k)
      if ((attempted[all[k]] = have_solutions.count(all[k]) > 0))
        (k < wanted.size() ? first : held_out).push_back(all[k]);
    if (first.empty())
      throw ComputationError("No snapshot could be computed. " +
                             log.warnings.back());

    // An earlier run may have added checks to the basis that it hands on.
    if (options.tolerance > 0 && options.solutions.empty())
      replace_checks_among(first);
    return first;
  }

  template <int dim>
  std::size_t
  Reductor<dim>::n_solves_left() const
  {
    const std::size_t used = std::max<std::size_t>(
      full.n_solves() - solves_before,
      attempted.size() - std::min(n_inherited, attempted.size()));
    return options.max_full_solves -
           std::min<std::size_t>(used, options.max_full_solves);
  }

  template <int dim>
  std::vector<Parameter>
  Reductor<dim>::solve(const std::vector<Parameter> &parameters,
                       const std::string            &label,
                       const bool                    are_for_basis)
  {
    std::vector<Parameter> untried, solved;
    std::copy_if(parameters.begin(),
                 parameters.end(),
                 std::back_inserter(untried),
                 [&](const Parameter &mu) { return attempted.count(mu) == 0; });

    // Once the snapshots are enough for an affine fit, their regression is a
    // nearer start than any one of them.
    typename Snapshots<dim>::Request request{label, are_for_basis};
    if (growing_basis && !untried.empty() &&
        !full.problem().kernel->is_linear() && !basis().runs &&
        basis().parameters().size() + basis().n_slopes() >
          2 + full.problem().parameters.size())
      request.guess = [this, regression = basis().regression(basis().rank())](
                        const Parameter &mu) {
        return basis().reconstruct(basis().guess(regression, mu));
      };

    for (const Parameter &mu : untried)
      attempted[mu] = false;
    for (const Parameter &mu : snapshots.compute(untried, request))
      attempted[mu] = true;

    std::copy_if(parameters.begin(),
                 parameters.end(),
                 std::back_inserter(solved),
                 [&](const Parameter &mu) { return attempted[mu]; });
    return solved;
  }

  template <int dim>
  void
  Reductor<dim>::add_witnesses(const std::vector<Parameter> &parameters)
  {
    for (const Parameter &mu : solve(parameters, "Checks"))
      if (!contains(basis().parameters(), mu) &&
          !contains(unseen_witnesses, mu))
        unseen_witnesses.push_back(mu);
  }

  template <int dim>
  void
  Reductor<dim>::keep(const Parameter &mu, Column solution)
  {
    snapshots.keep(mu, std::move(solution));
    attempted[mu] = true;
  }

  template <int dim>
  void
  Reductor<dim>::replace_checks_among(
    const std::vector<Parameter> &snapshot_parameters)
  {
    const ParameterBox    &box = full.problem().parameters;
    std::vector<Parameter> kept;
    for (Parameter mu : held_out)
      {
        // A box that is one point has no other parameter to offer.
        for (Parameter last; contains(snapshot_parameters, mu) && mu != last;)
          last = std::exchange(
            mu,
            draw(box, options.seed, Purpose::calibration, ++n_checks_drawn)
              .back());
        kept.push_back(mu);
      }
    held_out = solve(kept, "Checks");
  }

  template <int dim>
  void
  Reductor<dim>::extend(const std::vector<Parameter> &parameters)
  {
    std::vector<Parameter> fresh;
    for (const Parameter &mu : solve(parameters, "Snapshots", true))
      if (!contains(basis().parameters(), mu) && !contains(fresh, mu))
        fresh.push_back(mu);
    if (fresh.empty())
      return;

    builder.reset();
    test_spaces.reset();
    earlier_rules = latest_rules;
    const Stage stage(log, "basis");
    growing_basis->extend(fresh);
    unseen_witnesses.erase(
      std::remove_if(unseen_witnesses.begin(),
                     unseen_witnesses.end(),
                     [&](const Parameter &mu) { return contains(fresh, mu); }),
      unseen_witnesses.end());
    replace_checks_among(basis().parameters());
  }

  template <int dim>
  std::vector<Parameter>
  Reductor<dim>::sample_of_known(const unsigned int n_modes,
                                 const std::size_t  n_snapshots) const
  {
    const auto              &parameters = basis().parameters();
    const Column             errors     = basis().projection_errors(n_modes);
    std::vector<std::size_t> by_error(parameters.size());
    std::iota(by_error.begin(), by_error.end(), 0);
    std::stable_sort(
      by_error.begin(), by_error.end(), [&](const Index a, const Index b) {
        return errors[a] > errors[b];
      });

    // The outermost ones, the newest, and the worst.
    const auto spread =
      spread_out(full.problem().parameters, parameters, n_snapshots / 2);
    std::set<std::size_t> chosen(spread.begin(), spread.end());
    for (std::size_t k = parameters.size();
         k > 0 && k + n_snapshots / 8 > parameters.size();
         --k)
      chosen.insert(k - 1);
    for (auto k = by_error.begin();
         k != by_error.end() && chosen.size() < n_snapshots;
         ++k)
      chosen.insert(*k);

    auto sample = held_out;
    sample.insert(
      sample.end(), unseen_witnesses.begin(), unseen_witnesses.end());
    for (const std::size_t k : chosen)
      sample.push_back(parameters[k]);
    return sample;
  }

  template <int dim>
  ModelBuilder<dim> &
  Reductor<dim>::builder_for(const Fit &fit)
  {
    if (!builder || built.n_modes != fit.n_modes ||
        built.is_galerkin != fit.is_galerkin)
      {
        building_log.stream   = log.stream;
        building_log.is_quiet = true;
        building_log.ledger   = log.ledger;
        builder.reset();
        if (!fit.is_galerkin && !test_spaces)
          {
            if (!adjoints && snapshots.uses_slopes)
              {
                const Stage stage(log, "test space");
                adjoints = relative_adjoints(basis(), truth());
              }
            test_spaces.emplace(
              basis(), building_log, adjoints.value_or(Matrix()));
          }
        builder.emplace(basis(),
                        fit.is_galerkin ? nullptr : &*test_spaces,
                        fit.n_modes,
                        building_log);
        built = fit;
      }
    return *builder;
  }

  template <int dim>
  Fit
  Reductor<dim>::measured(Fit fit)
  {
    // Each costs a pass over the mesh, for each size that is tried.
    constexpr std::size_t n_snapshots = 40;

    // On a coercive problem, Galerkin's error is within 1.5 of the best.
    constexpr double far_behind = 4;
    constexpr double negligible = 1e-6;

    // Under a tolerance, full solves check the model afterwards. Half of these
    // then have the largest projection errors, and half lie anywhere.
    constexpr std::size_t n_under_a_tolerance = 16;

    // A run with all cells costs about as much as a full one.
    const std::size_t most_measured =
      basis().runs ?
        2 :
        (options.tolerance > 0 ? n_under_a_tolerance :
                                 std::numeric_limits<std::size_t>::max());

    const auto sample = sample_of_known(fit.n_modes, n_snapshots);
    Column     best(sample.size());
    for (Index k = 0; k < best.size(); ++k)
      {
        truth().outputs(sample[k]);
        best[k] = basis().projection_error(sample[k], fit.n_modes);
      }
    fit.projection_error = best.maxCoeff();
    std::vector<Index> chosen(sample.size());
    std::iota(chosen.begin(), chosen.end(), 0);
    if (chosen.size() > most_measured)
      {
        const auto middle = chosen.begin() + Index(most_measured / 2);
        std::stable_sort(
          chosen.begin(), chosen.end(), [&](const Index a, const Index b) {
            return best[a] > best[b];
          });
        std::sort(middle, chosen.end(), std::greater());
        chosen.resize(most_measured);
      }

    fit.error = 0;
    for (const Index k : chosen)
      {
        ModelBuilder<dim> &equations = builder_for(fit);
        const Stopwatch    stopwatch;
        const Measurement  found = equations.measure_with_all_cells(
          truth(), sample[k], options.tolerance > 0);
        pass_seconds = stopwatch.seconds();
        fit.error    = std::max(fit.error, found.worst);

        fit.is_unstable =
          fit.is_unstable ||
          found.field >
            far_behind * std::max({best[k], best.mean(), negligible});
      }
    return fit;
  }

  template <int dim>
  Fit
  Reductor<dim>::search_size(const Accuracy &accuracy, const bool is_galerkin)
  {
    if (accuracy.error == 0)
      return measured({accuracy.n_modes, is_galerkin});

    // The error need not fall as the projection's does, so the steps are short.
    constexpr double longest_step = 0.2, shortest_step = 0.8;

    // More modes cost time in every query, and must earn it.
    constexpr double least_gain = 0.8;

    // With derivatives or in time, the few snapshots are held far better than
    // other solutions.
    std::vector<Parameter> unseen;
    double                 wanted = accuracy.error;
    if (basis().n_slopes() > 0 || basis().runs)
      {
        for (const Parameter &mu : sample_of_known(basis().rank(), 0))
          if (basis().projection_error(mu, basis().rank()) <
              shortest_step * wanted)
            unseen.push_back(mu);
        wanted /= is_galerkin ? 1 : lspg_excess;
      }
    const auto size_for = [&](const double error) {
      // A bound that the whole basis misses would ask for all of it.
      double reachable = error;
      for (const Parameter &mu : unseen)
        reachable = std::max(reachable,
                             basis().projection_error(mu, basis().rank()) /
                               shortest_step);
      return basis().size_for(reachable, unseen);
    };
    Fit last =
      measured({std::max(accuracy.n_modes, size_for(wanted)), is_galerkin});
    Fit best = last;
    while (best.error > accuracy.error && last.n_modes < basis().rank())
      {
        const double reached =
          unseen.empty() ? basis().projection_errors(last.n_modes).maxCoeff() :
                           last.projection_error;
        const double next =
          reached *
          std::clamp(accuracy.error / last.error, longest_step, shortest_step);
        last.n_modes = std::min(
          std::max(size_for(next),
                   last.n_modes + 1 + (unseen.empty() ? 0 : last.n_modes / 8)),
          basis().rank());
        last = measured(last);
        if (last.error <= std::max(accuracy.error, least_gain * best.error))
          best = last;
      }
    if (!is_galerkin && best.error <= accuracy.error &&
        best.projection_error > 0)
      lspg_excess = std::clamp(accuracy.error / best.projection_error, 1., 4.);
    best.is_unstable = last.is_unstable;
    return best;
  }

  template <int dim>
  Fit
  Reductor<dim>::fit(const Accuracy &accuracy)
  {
    const Stage stage(log, "choice of N");
    const bool  must_be_galerkin = basis().mode_snapshots || basis().runs;
    const bool  may_choose = options.projection == Projection::automatic &&
                            full.problem().kernel->is_linear() &&
                            !must_be_galerkin;
    const bool is_galerkin = may_choose || must_be_galerkin ||
                             options.projection == Projection::galerkin;
    if (!may_choose && accuracy.error == 0)
      return {accuracy.n_modes, is_galerkin};

    const Fit first = search_size(accuracy, is_galerkin);
    if (!may_choose || !first.is_unstable)
      return first;

    try
      {
        const Fit  lspg = search_size(accuracy, false);
        const bool both_reach =
          std::max(first.error, lspg.error) <= accuracy.error;
        return (both_reach && lspg.n_modes != first.n_modes ?
                  lspg.n_modes < first.n_modes :
                  lspg.error < first.error) ?
                 lspg :
                 first;
      }
    catch (const ComputationError &)
      {
        return first;
      }
  }

  template <int dim>
  Reduction
  Reductor<dim>::reduce(const Accuracy &accuracy)
  {
    return reduce(fit(accuracy), accuracy);
  }

  template <int dim>
  Reduction
  Reductor<dim>::reduce(const Fit &fit, const Accuracy &accuracy)
  {
    const Stage stage(log, "checks");

    // A tolerance is checked at every solution that is known.
    constexpr std::size_t n_snapshots = 40;
    const auto            sample      = sample_of_known(
      fit.n_modes,
      options.tolerance > 0 ? 2 * basis().parameters().size() : n_snapshots);
    for (const Parameter &mu : sample)
      truth().outputs(mu);

    ModelBuilder<dim> &equations = builder_for(fit);
    building_log.warnings.clear();
    const Stopwatch stopwatch;
    log.ledger->expect_end_in(passes_per_model * pass_seconds);
    if (options.tolerance > 0 && log.ledger->seconds_left() > 1)
      log.info("Building a model of ",
               fit.n_modes,
               " modes, in about ",
               std::lround(log.ledger->seconds_left()),
               " s");

    // With derivatives, the basis holds its few snapshots far better than other
    // solutions. A rule need not.
    constexpr double share_of_unseen = 0.5;
    RuleEffort       effort          = accuracy.effort;
    if (effort.error_floor == 0 && basis().n_slopes() > 0)
      for (const Parameter &mu : held_out)
        effort.error_floor += share_of_unseen *
                              basis().projection_error(mu, fit.n_modes) /
                              double(held_out.size());
    Reduction result{equations.build(accuracy.quadrature,
                                     effort,
                                     truth().output_sizes(),
                                     latest_rules = earlier_rules),
                     equations.fields(),
                     {},
                     {}};

    // Nor need a query iterate far beyond that error.
    if (effort.error_floor > accuracy.effort.error_floor)
      result.data.norms =
        converged_to(result.data.norms, effort.error_floor / 5);

    const auto &discretization = full.discretization();
    Provenance &provenance     = result.data.provenance;
    provenance.signature       = signature(full.problem());
    provenance.notes           = options.notes;
    provenance.mesh_hash       = discretization.mesh_hash();
    provenance.n_cells =
      discretization.dof_handler.get_triangulation().n_global_active_cells();
    provenance.n_dofs              = discretization.dof_handler.n_dofs();
    provenance.n_snapshots         = basis().parameters().size();
    provenance.snapshot_parameters = basis().parameters();
    provenance.round_off           = basis().round_off();
    provenance.n_derivatives       = basis().n_slopes();

    result.measurements       = truth().measure(result.data, sample);
    provenance.measured_error = log.ledger->error =
      worst_of(result.measurements).worst;
    std::vector<double> seconds;
    seconds.reserve(sample.size());
    for (const Measurement &at : result.measurements)
      seconds.push_back(at.seconds);
    std::sort(seconds.begin(), seconds.end());
    provenance.cost.query = seconds[seconds.size() / 2];

    const std::vector<Measurement> unseen(result.measurements.begin(),
                                          result.measurements.begin() +
                                            held_out.size());
    weigh_error_signs(unseen.empty() ? result.measurements : unseen,
                      result.data.error_bars);
    if (!unseen.empty() &&
        calibrate(unseen, options.confidence, result.data.error_bars))
      provenance.confidence = {options.confidence.coverage,
                               options.confidence.assurance,
                               n_calibration_solves(options.confidence)};
    else if (!unseen.empty())
      building_log.warn(
        "The model has no error bars, since solves failed at their parameters. "
        "Narrow the box, or give the error bars more solves.");

    if (pass_seconds > 0)
      passes_per_model = stopwatch.seconds() / pass_seconds;
    result.warnings = building_log.warnings;
    return result;
  }

  template <int dim>
  Cause
  Reductor<dim>::cause_of(const Measurement &measurement)
  {
    // A stage is to blame if it has made this share of the error already.
    constexpr double share = 0.3;

    const Parameter  &mu    = measurement.mu;
    const Measurement exact = builder->measure_with_all_cells(
      truth(), mu, options.tolerance > 0 && !basis().mode_snapshots);
    if (exact.worst < share * measurement.worst)
      return Cause::quadrature;
    if (basis().lift_error(mu) > share * exact.field)
      return Cause::boundary_data;

    const double best = basis().projection_error(mu, built.n_modes);
    if (basis().projection_error(mu, basis().rank()) > share * best)
      return Cause::snapshots;
    if (exact.field < share * share * exact.worst)
      return Cause::outputs;
    return best < share * share * exact.field && !basis().mode_snapshots ?
             Cause::projection :
             Cause::modes;
  }

  template <int dim>
  ReducedModel<dim>
  Reductor<dim>::seal(Reduction reduction)
  {
    std::optional<Stage> stage(std::in_place, log, "geometry");
    if (!sentinels)
      sentinels = find_sentinels(full.discretization(),
                                 options.seed,
                                 reduction.data.provenance.is_local,
                                 log);

    ReducedData &data             = reduction.data;
    data.sentinels                = *sentinels;
    data.provenance.n_full_solves = full.n_solves() - solves_before;
    data.provenance.warnings      = log.warnings;
    for (const std::string &warning : reduction.warnings)
      {
        log.info("Warning: ", warning);
        data.provenance.warnings.push_back(warning);
      }
    compress_shapes(full.problem(), options.seed, data, log);
    if (const auto &map = full.problem().shape_map)
      for (NodeSet *nodes : data.node_sets())
        nodes->table =
          map->tabulate(MovingNodes<dim>(*nodes, nullptr).at_rest());

    stage.reset();
    data.provenance.cost.seconds    = log.ledger->seconds;
    data.provenance.cost.full_solve = snapshots.median_seconds();
    const bool gathers =
      options.gather_fields && basis().communicator().size() > 1;
    return {std::make_shared<OnlineModel<dim>>(full.problem(), std::move(data)),
            std::make_shared<FieldBasis>(gathers ?
                                           reduction.fields.gather() :
                                           std::move(reduction.fields))};
  }

  std::string
  describe(const Cause cause)
  {
    constexpr std::array sentences{
      "The snapshots do not hold the solution there: they are too few, or the "
      "solutions do not compress, as when a narrow feature moves. Allow more "
      "snapshots, or narrow the box.",
      "The basis has too few modes. Allow more.",
      "The interpolation of the Dirichlet data misses it there. Lower the EIM "
      "tolerance, or make the data smoother in the parameters.",
      "The reduced equations miss a solution that the basis holds, as near a "
      "resonance, a singular end of the box or an extreme contrast. Narrow the "
      "box, or try the other projection.",
      "An output is far more sensitive than the fields, as one near zero is. "
      "Allow more modes and snapshots, or narrow the box.",
      "The quadrature rules do not hold there. Tighten their accuracies, or "
      "give them more parameters."};
    return sentences.at(static_cast<std::size_t>(cause));
  }

  template class Reductor<1>;
  template class Reductor<2>;
  template class Reductor<3>;
} // namespace dtm::internal
