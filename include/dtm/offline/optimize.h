// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/offline/training_options.h>
#include <dtm/online/reduced_model.h>

#include <optional>

namespace dtm
{
  /** A smooth function of a problem's outputs, in their order, and of mu. */
  using Quantity = std::function<double(const std::vector<double> &outputs,
                                        const Parameter           &mu)>;

  /** Asks that lower <= quantity <= upper. By default, neither bound acts. */
  struct DesignConstraint
  {
    /** How messages name it. */
    std::string name;

    /** It must be set. */
    Quantity quantity;

    /** In the quantity's unit, and in this order. They may be equal. */
    double lower = -std::numeric_limits<double>::infinity();
    double upper = std::numeric_limits<double>::infinity();
  };

  /** What optimize() looks for, and how hard. */
  struct OptimizationOptions
  {
    /**
     * It is minimised, unless `maximize` is set. By default, the first output.
     */
    Quantity objective = {};
    bool     maximize  = false;

    /** For the parameters that they name, in place of the problem's ranges. */
    std::vector<ParameterRange> bounds;

    /** What the optimum must satisfy. */
    std::vector<DesignConstraint> constraints;

    /**
     * How many local searches there are. They start at the centre of the
     * bounds, then at points that are spread over them. With 0, there are 8 on
     * a model, and 1 where each costs full solves.
     */
    unsigned int n_starts = 0;

    /**
     * How far the full solve may differ, relative to each quantity's size. It
     * is positive.
     */
    double agreement = 1e-4;

    /** How often a full solution may be added to the model. */
    unsigned int max_enrichments = 8;
  };

  /** What a search found, and what it cost. */
  struct Optimum
  {
    /** The best parameter. */
    Parameter mu;

    /** From the search's model, and from the full solve that checks it. */
    double objective      = 0;
    double objective_full = 0;

    /** The full solve's outputs, and each constraint's quantity from them. */
    std::vector<double> outputs_full;
    std::vector<double> constraints_full;

    /** False if the two still differ after the last enrichment, or if a search
     * without a model has spent its budget. */
    bool is_confirmed = false;

    /** The solutions that were added to the model. */
    unsigned int enrichments = 0;

    /** The searches' queries. */
    unsigned int reduced_solves = 0;

    /** Those of any training included. */
    unsigned int full_solves = 0;

    /** Of a search without a model: those that a full solve accepted. */
    unsigned int steps = 0;
  };

  /**
   * Finds the best parameter. A shape with an inverted cell counts as
   * infeasible. On a distributed mesh it is collective.
   *
   * With a @p model, it searches on that and checks the result with a solve of
   * @p full. While the two disagree, it adds that solution to the model, as
   * @p training says, and goes on.
   *
   * Without one, or with one that an earlier search left, it steps within trust
   * regions to a stationary point of @p full. Then it trains a
   * @p model for a small box around that point: see ModelInfo::is_local. With
   * your own solver, it trains one for the whole box first.
   * @code
   * OptimizationOptions options; // the least first output
   * options.constraints = {
   *   {"lift", [](const auto &outputs, const auto &) { return outputs[1]; },
   *    0.5}}; // with a second one of at least 0.5
   * std::optional<ReducedModel<2>> model;
   * const Optimum optimum = optimize(full, model, options);
   * @endcode
   * @throws InputError that names a constraint that no start can meet. Also if
   * the @p options are unusable, if there is no parameter or no objective, or
   * if the model belongs to another problem or mesh.
   * @throws ComputationError if the objective has no value at any start, or if
   * the full solve at the optimum fails.
   *
   * It also throws what train() does.
   */
  template <int dim>
  Optimum
  optimize(FullModel<dim>                   &full,
           std::optional<ReducedModel<dim>> &model,
           const OptimizationOptions        &options,
           const TrainingOptions            &training = TrainingOptions());

  /**
   * A quasi-Newton search with solves of @p full and their adjoints, to
   * compare. With your own solver, gradients are forward differences. A
   * parameter whose solve fails counts as infeasible. It is collective.
   * @throws InputError for the @p options and the constraints, as optimize()
   * does, and as FullModel::solve() does.
   * @throws ComputationError if the objective has no value at any start.
   */
  template <int dim>
  Optimum
  optimize_full_order(FullModel<dim> &full, const OptimizationOptions &options);

  /** The same with the log, the budget and the snapshot directory of @p
   * training. */
  template <int dim>
  Optimum
  optimize_full_order(FullModel<dim>            &full,
                      const OptimizationOptions &options,
                      const TrainingOptions     &training);
} // namespace dtm
