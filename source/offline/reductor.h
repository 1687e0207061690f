// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/online/reduced_model.h>

#include "offline/checks/measurement.h"
#include "offline/model_builder.h"

namespace dtm::internal
{
  /** What a Reductor is asked for. */
  struct Accuracy
  {
    /** The least N. */
    unsigned int n_modes = 0;

    /** If positive, N grows until the error with all cells is under this. */
    double error = 0;

    StoppingRule quadrature = {};
    RuleEffort   effort     = {};
  };

  /** A size and a projection, and what they give with all cells. */
  struct Fit
  {
    unsigned int n_modes     = 0;
    bool         is_galerkin = true;

    /** The worst at the known solutions: as measured, and the best possible. */
    double error            = std::numeric_limits<double>::quiet_NaN();
    double projection_error = std::numeric_limits<double>::quiet_NaN();

    /** Whether a field's error was far above the best possible, at any N tried.
     */
    bool is_unstable = false;
  };

  /** A model that is not yet sealed, with its errors at the known solutions. */
  struct Reduction
  {
    ReducedData              data;
    FieldBasis               fields;
    std::vector<Measurement> measurements;

    /** Of its rules and its error bars. They have not been printed. */
    std::vector<std::string> warnings;
  };

  /** Why a model's error at some parameter is as large as it is. */
  enum class Cause
  {
    snapshots,
    modes,
    boundary_data,
    projection,
    outputs,
    quadrature
  };

  /**
   * Owns the snapshots and the growing basis, and makes models of them. All of
   * training is a loop over extend() and reduce(). The members are collective.
   * @code
   * Reductor<2> reductor(full, options);
   * reductor.extend({mu});
   * const auto model = reductor.seal(reductor.reduce(accuracy));
   * @endcode
   */
  template <int dim>
  class Reductor
  {
  public:
    /**
     * Solves for the options' first snapshots, and for the checks. If they give
     * N, no size beyond it and @p largest_size may be asked for by far.
     */
    Reductor(FullModel<dim>        &full,
             const TrainingOptions &options,
             unsigned int           largest_size = 0);

    Reductor(const Reductor &) = delete;
    Reductor &
    operator=(const Reductor &) = delete;

    /** Solves where that has not been tried, and returns what has a solution.
     */
    std::vector<Parameter>
    solve(const std::vector<Parameter> &parameters,
          const std::string            &label,
          bool                          are_for_basis = false);

    /** Solves, to measure every model there until the basis takes them in. */
    void
    add_witnesses(const std::vector<Parameter> &parameters);

    /** Takes in a solution from elsewhere. */
    void
    keep(const Parameter &mu, Column solution);

    /** Solves, and adds to the basis. A new check replaces one that is added.
     */
    void
    extend(const std::vector<Parameter> &parameters);

    /** The size and the projection that reduce() takes. */
    Fit
    fit(const Accuracy &accuracy);

    /** Throws a ComputationError if the model cannot solve. */
    Reduction
    reduce(const Accuracy &accuracy);

    /** The same for a given fit. */
    Reduction
    reduce(const Fit &fit, const Accuracy &accuracy);

    /** For an error of the last reduction, while the basis is as it was. */
    Cause
    cause_of(const Measurement &measurement);

    /** Adds the sentinels and the log's warnings. */
    ReducedModel<dim>
    seal(Reduction reduction);

    /** Of the last fit or reduction, until the basis is extended. */
    ModelBuilder<dim> &
    builder_for(const Fit &fit);

    const Basis<dim> &
    basis() const
    {
      return *growing_basis;
    }

    Truth<dim> &
    truth()
    {
      return *measurer;
    }

    /** Random parameters whose solutions the basis has not seen. */
    const std::vector<Parameter> &
    checks() const
    {
      return held_out;
    }

    const std::vector<Parameter> &
    witnesses() const
    {
      return unseen_witnesses;
    }

    /** All at which a full solve has been tried, and whether it succeeded. */
    const std::map<Parameter, bool> &
    attempts() const
    {
      return attempted;
    }

    /** What is left of TrainingOptions::max_full_solves. */
    std::size_t
    n_solves_left() const;

    const TrainingOptions options;
    Log                   log;

  private:
    /** Returns the first snapshots' parameters. */
    std::vector<Parameter>
    solve_first();

    void
    replace_checks_among(const std::vector<Parameter> &snapshot_parameters);

    /** The checks, the witnesses, then those of the snapshots that show the
     * most. */
    std::vector<Parameter>
    sample_of_known(unsigned int n_modes, std::size_t n_snapshots) const;

    Fit
    measured(Fit fit);

    Fit
    search_size(const Accuracy &accuracy, bool is_galerkin);

    FullModel<dim>           &full;
    const unsigned int        solves_before;
    Snapshots<dim>            snapshots;
    std::map<Parameter, bool> attempted;

    /** How many of those came with the options, and so are free. */
    std::size_t n_inherited = 0;

    std::vector<Parameter> held_out;
    std::vector<Parameter> unseen_witnesses;
    unsigned int           n_checks_drawn = 0;

    std::optional<Basis<dim>> growing_basis;
    std::optional<Truth<dim>> measurer;
    std::optional<Sentinels>  sentinels;
    std::optional<Matrix>     adjoints;

    /** The error asked for, over the projection error with which LSPG last met
     * it. */
    double lspg_excess = 1.7;

    /** Of the last model, and of the last one before the basis grew. */
    RuleStarts latest_rules, earlier_rules;

    /** What a solve with all cells took in the last fit, and how many of those
     * a model takes to build. */
    double pass_seconds = 0, passes_per_model = 500;

    // These hold for one state of the basis.
    Log                              building_log;
    std::optional<TestSpaces<dim>>   test_spaces;
    std::optional<ModelBuilder<dim>> builder;
    Fit                              built;
  };

  /** The cause as a sentence, with its remedy. */
  std::string
  describe(Cause cause);
} // namespace dtm::internal
