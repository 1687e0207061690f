// SPDX-License-Identifier: LGPL-2.1-or-later
// A part of interface.cc. Never edit it to make it pass.
#pragma once

#include <dtm/offline/optimize.h>
#include <dtm/offline/train.h>
#include <dtm/offline/training_options.h>
#include <dtm/online/query.h>
#include <dtm/online/reduced_model.h>
#include <dtm/online/sweep.h>
#include <dtm/online/training_record.h>

#include "physics.h"

namespace
{
  namespace released
  {
    using Model = dtm::ReducedModel<2>;

    static_assert(count_up(dtm::AssemblyPath::automatic,
                           dtm::AssemblyPath::fe_values,
                           dtm::AssemblyPath::tuned));
    static_assert(count_up(dtm::Status::ok,
                           dtm::Status::outside_box,
                           dtm::Status::inverted,
                           dtm::Status::not_converged,
                           dtm::Status::invalid));
    static_assert(count_up(dtm::BoundaryNorm::l2,
                           dtm::BoundaryNorm::extension));
    static_assert(count_up(dtm::Lift::automatic,
                           dtm::Lift::eim,
                           dtm::Lift::affine,
                           dtm::Lift::reference));
    static_assert(count_up(dtm::Projection::automatic,
                           dtm::Projection::galerkin,
                           dtm::Projection::lspg));
    static_assert(dtm::OutputStatistics::levels.size() == 7 &&
                  dtm::OutputStatistics::levels[3] == 0.5);
    static_assert(std::is_nothrow_move_constructible_v<Model::Workspace> &&
                  std::is_nothrow_move_assignable_v<Model::Workspace> &&
                  std::is_copy_assignable_v<Model>);

    inline void
    use_options()
    {
      const dtm::TrainingOptions t{{{1}, {2}},
                                   dtm::Sampling::grid,
                                   3,
                                   4,
                                   "folder",
                                   5,
                                   6,
                                   7,
                                   dtm::BoundaryNorm::extension,
                                   dtm::Lift::eim,
                                   dtm::Projection::lspg,
                                   8,
                                   9,
                                   10,
                                   11,
                                   dtm::StoppingRule{12, 13},
                                   14,
                                   15,
                                   {16},
                                   true,
                                   {17},
                                   {{"a", "b"}},
                                   &std::cerr,
                                   {Vector<double>(18)},
                                   19,
                                   false,
                                   20,
                                   21,
                                   true,
                                   dtm::Confidence{22, 23, 24}};
      check(
        "TrainingOptions keeps its order",
        t.parameters.size() == 2 && t.sampling == dtm::Sampling::grid &&
          t.n_snapshots == 3 && t.seed == 4 &&
          t.snapshot_directory == "folder" && t.n_modes == 5 &&
          t.pod_tolerance == 6 && t.eim_tolerance == 7 &&
          t.boundary_norm == dtm::BoundaryNorm::extension &&
          t.lift == dtm::Lift::eim && t.projection == dtm::Projection::lspg &&
          t.test_functions_per_mode == 8 && t.test_space_tolerance == 9 &&
          t.n_test_space_snapshots == 10 &&
          t.n_extra_quadrature_parameters == 11 &&
          t.quadrature.accuracy == 12 && t.quadrature.tolerance == 13 &&
          t.n_estimator_parameters == 14 && t.estimator_space_tolerance == 15 &&
          t.estimator_quadrature.accuracy == 16 && t.signed_estimator_weights &&
          t.output_quadrature.accuracy == 17 && t.notes.at("a") == "b" &&
          t.log == &std::cerr && t.solutions.at(0).size() == 18 &&
          t.ranks_per_snapshot == 19 && !t.gather_fields && t.tolerance == 20 &&
          t.max_full_solves == 21 && t.with_error_bars &&
          t.confidence.coverage == 22 && t.confidence.assurance == 23 &&
          t.confidence.solves == 24);

      // Two values tell three flags apart.
      const dtm::QueryOptions q{dtm::AssemblyPath::tuned,
                                dtm::InstructionSet::avx2,
                                true,
                                false,
                                false},
        r{q.path, q.instruction_set, false, true, false};
      check("QueryOptions keeps its order",
            q.path == dtm::AssemblyPath::tuned &&
              q.instruction_set == dtm::InstructionSet::avx2 &&
              q.with_estimate && r.with_outputs && !q.with_gradients &&
              !r.with_gradients);
      const dtm::SweepOptions s{dtm::Sampling::grid, 1, 2, 3, q};
      check("SweepOptions keeps its order",
            s.sampling == dtm::Sampling::grid && s.n_points == 1 &&
              s.seed == 2 && s.n_sobol_points == 3 && s.queries.path == q.path);

      const dtm::Quantity         first = [](const std::vector<double> &outputs,
                                     const Parameter &) { return outputs[0]; };
      const dtm::DesignConstraint c{"c", first, 1, 2};
      const dtm::OptimizationOptions o{
        first, true, {{"a", 0, 1}}, {c}, 3, 4, 5};
      check("OptimizationOptions keeps its order",
            c.name == "c" && c.quantity && c.lower == 1 && c.upper == 2 &&
              o.objective && o.maximize && o.bounds.size() == 1 &&
              o.constraints.size() == 1 && o.n_starts == 3 &&
              o.agreement == 4 && o.max_enrichments == 5);
    }

    inline void
    use_records()
    {
      const dtm::QueryResult r{
        dtm::Status::ok, "m", {1}, {2}, 3, 4, 5, 6, 7, {8}, {{9}}, {{10}}};
      check("QueryResult keeps its order",
            r.has_solution() && r.status == dtm::Status::ok &&
              r.message == "m" && r.coefficients.at(0) == 1 &&
              r.outputs.at(0) == 2 && r.estimate == 3 && r.iterations == 4 &&
              r.seconds == 5 && r.error_lower_bound == 6 &&
              r.error_bound == 7 && r.output_bounds.at(0) == 8 &&
              r.gradients.at(0).at(0) == 9 &&
              r.coefficient_gradients.at(0).at(0) == 10);

      const dtm::GreedyRecord::Step s{1, 2, 3, 4, 5};
      const dtm::GreedyRecord       g{6, "budget", 7, {s}};
      check("GreedyRecord keeps its order",
            s.snapshots == 1 && s.modes == 2 && s.sampled_cells == 3 &&
              s.predicted_error == 4 && s.measured_error == 5 &&
              g.tolerance == 6 && g.stop == "budget" && g.error == 7 &&
              g.steps.size() == 1 && g.has_failed());

      const dtm::ModelInfo i{
        1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, {"w"}, 12, 13, {{14}}, g, {15}};
      check("ModelInfo keeps its order",
            i.cells == 1 && i.dofs == 2 && i.modes == 3 && i.eim_terms == 4 &&
              i.test_functions == 5 && i.sampled_cells == 6 &&
              i.output_cells == 7 && i.estimator_modes == 8 &&
              i.estimator_cells == 9 && i.snapshots == 10 &&
              i.full_solves == 11 && i.warnings.at(0) == "w" &&
              i.neighbor_cells == 12 && i.sentinel_cells == 13 &&
              i.snapshot_parameters.at(0).at(0) == 14 &&
              i.greedy.tolerance == 6 && i.confidence.coverage == 15);

      const dtm::OutputStatistics x{1, 2, {{3}}, {4}, {5}};
      const dtm::Sweep            w{{{6}}, {r}, {x}};
      check("Sweep keeps its order",
            x.mean == 1 && x.standard_deviation == 2 && x.quantiles[0] == 3 &&
              x.sobol_first.at(0) == 4 && x.sobol_total.at(0) == 5 &&
              w.parameters.at(0).at(0) == 6 && w.results.size() == 1 &&
              w.statistics.size() == 1);

      const dtm::Optimum o{{1}, 2, 3, {4}, {5}, true, 6, 7, 8};
      check("Optimum keeps its order",
            o.mu.at(0) == 1 && o.objective == 2 && o.objective_full == 3 &&
              o.outputs_full.at(0) == 4 && o.constraints_full.at(0) == 5 &&
              o.is_confirmed && o.enrichments == 6 && o.reduced_solves == 7 &&
              o.full_solves == 8);
    }

    /** Of -Laplace u = 1 on the strip. */
    inline double
    energy(const Parameter &mu)
    {
      return mu[1] * mu[1] / mu[0] + std::pow(mu[0], 3) / 12;
    }

    inline bool
    is_exact(const dtm::QueryResult &result, const Parameter &mu)
    {
      return result.has_solution() &&
             near(result.outputs.at(0), energy(mu), 1e-3) &&
             near(result.outputs.at(1), mu[1] / mu[0] + mu[0] / 2, 1e-3);
    }

    inline void
    use_queries(const Model &model, dtm::FullModel<2> &full)
    {
      const Parameter        mu{1.3, 1.7};
      const dtm::QueryResult result = model.solve(mu);
      check("a query gives the outputs",
            is_exact(result, mu) && dtm::to_string(result.status) == "ok" &&
              model.output_names() == Names{"energy", "flux"});
      check("a query has error bars",
            result.estimate >= 0 &&
              result.error_lower_bound <= result.error_bound &&
              result.output_bounds.at(0) >= 0);
      model.check_mesh(full);
      check("reconstruct gives the full solution",
            near(model.reconstruct(result, full), full.solve(mu), 1e-4));

      const auto batch = model.solve_batch({mu, {2.1, 1}, {-1, 1}, {1}});
      check("a batch has a status for each query",
            is_exact(batch.at(0), mu) &&
              batch.at(1).status == dtm::Status::outside_box &&
              batch.at(2).status == dtm::Status::inverted &&
              batch.at(3).status == dtm::Status::invalid &&
              !batch.at(3).message.empty());
      check(
        "both paths give the outputs",
        is_exact(model.solve_batch({mu}, {dtm::AssemblyPath::fe_values}).at(0),
                 mu) &&
          is_exact(
            model
              .solve_batch(
                {mu}, {dtm::AssemblyPath::tuned, dtm::InstructionSet::baseline})
              .at(0),
            mu));

      Model::Workspace workspace(model);
      check("a workspace gives the outputs", is_exact(workspace.solve(mu), mu));
      dtm::QueryOptions options;
      options.with_gradients = true;
      workspace              = Model::Workspace(model, options);
      check("a workspace gives gradients",
            near(workspace.solve(mu).gradients.at(0).at(1),
                 2 * mu[1] / mu[0],
                 1e-2));

      model.save("strip.h5");
      const Model light = Model::load("strip.h5", full.problem(), false);
      check(
        "a saved model is the same",
        is_exact(light.solve(mu), mu) &&
          light.parameters().names() == Names{"width", "level"} &&
          near(
            Model::load("strip.h5", full.problem()).reconstruct(result, full),
            Model::load("strip.h5", full).reconstruct(result, full)));
      check("a model without fields cannot reconstruct",
            throws<dtm::InputError>([&] { light.reconstruct(result, full); }));
    }

    inline void
    use_design(const Model &model, dtm::FullModel<2> &full)
    {
      const double     mean = 7 * std::log(2.) / 3 + 15. / 48;
      const dtm::Sweep found =
        dtm::sweep(model, {dtm::Sampling::sobol, 256, 1, 256});
      check("a sweep finds the mean",
            found.results.size() == 256 &&
              near(found.statistics.at(0).mean, mean, 1e-2) &&
              found.statistics[0].sobol_total.at(1) >
                found.statistics[0].sobol_total.at(0));
      static_assert(std::is_same_v<decltype(dtm::sweep(model)), dtm::Sweep>);

      dtm::OptimizationOptions options;
      options.n_starts             = 1;
      std::optional<Model> current = model;
      const dtm::Optimum   best    = dtm::optimize(full, current, options);
      check("optimize finds the least energy",
            best.is_confirmed && near(best.mu.at(0), std::sqrt(2.), 1e-2) &&
              near(best.objective_full, energy({std::sqrt(2.), 1}), 1e-3));

      options.constraints = {
        {"narrow",
         [](const auto &, const auto &mu) { return mu[0]; },
         0,
         1.25}};
      dtm::TrainingOptions training;
      training.log = nullptr;
      check("optimize meets a constraint",
            near(dtm::optimize(full, current, options, training).mu.at(0),
                 1.25,
                 1e-3));
      check("optimize_full_order does too",
            near(dtm::optimize_full_order(full, options).mu.at(0), 1.25, 1e-3));
    }

    inline void
    use_training()
    {
      const dtm::Problem<2> problem = strip(dtm::make_kernel(
        dtm::diffusion<2>(dtm::Constant{1}, dtm::Constant{1})));
      const Square          square(*problem.element);
      dtm::FullModel<2>     full(problem, square.dofs);

      const Model          model = dtm::train(full);
      const dtm::ModelInfo info  = model.info();
      check("train makes a small model",
            info.cells == 16 && info.dofs == 81 && info.modes > 0 &&
              info.modes < 5 &&
              info.snapshots == info.snapshot_parameters.size());
      use_queries(model, full);
      use_design(model, full);

      const Parameter      mu{1.3, 1.7};
      dtm::TrainingOptions options;
      options.log        = nullptr;
      options.tolerance  = 1e-4;
      const Model greedy = dtm::train(full, options);
      check("train meets a tolerance",
            greedy.info().greedy.stop == "tolerance" &&
              is_exact(greedy.solve(mu), mu));

      options.tolerance  = 0;
      options.lift       = dtm::Lift::eim;
      options.projection = dtm::Projection::lspg;
      options.parameters =
        dtm::sample(problem.parameters, dtm::Sampling::grid, 9);
      for (const Parameter &at : options.parameters)
        options.solutions.push_back(full.solve(at));
      const Model given = dtm::train(full, options);
      check("train takes given snapshots",
            given.info().full_solves == 0 && is_exact(given.solve(mu), mu));
    }
  } // namespace released
} // namespace
