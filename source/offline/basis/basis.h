// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/compression/pod.h"
#include "algebra/regression.h"
#include "offline/basis/lifting.h"
#include "offline/snapshots/draws.h"
#include "offline/spectrum/mode_snapshots.h"
#include "offline/time/run_snapshots.h"
#include "online/equations/reduced_norms.h"

namespace dtm::internal
{
  /** A solution, as a Basis sees it. */
  struct Coordinates
  {
    /** Of the solution less its lift, in all the modes. */
    Column modes;

    /** The norm of each field's rest. */
    FieldValues remainders;

    /** What each field's error is relative to. */
    FieldValues sizes;
  };

  /**
   * The norm, the lift and the modes of a growing set of snapshots. Each
   * snapshot counts by its relative error. The members that take a parameter or
   * a full-order vector are collective.
   *
   * The first modes are the constants of those fields whose level no boundary
   * value carries. An offset then changes their coefficients, and nothing else.
   */
  template <int dim>
  class Basis
  {
  public:
    /**
     * The first @p parameters settle the norm and the lift. With @p most_modes
     * at 0, any number may be asked for. The references must outlive this.
     */
    Basis(Discretization<dim>          &discretization,
          const TrainingOptions        &options,
          Snapshots<dim>               &snapshots,
          const std::vector<Parameter> &parameters,
          unsigned int                  most_modes);

    /** Takes in the solutions at @p parameters, and makes the modes anew. */
    void
    extend(const std::vector<Parameter> &parameters);

    const std::vector<Parameter> &
    parameters() const
    {
      return snapshot_parameters;
    }

    /** The derivatives of snapshots that it has taken in. */
    Index
    n_slopes() const
    {
      return mode_snapshots || runs ?
               0 :
               span.size() - Index(snapshot_parameters.size());
    }

    /** For each parameter, how many of the first @p n_modes the derivatives by
     * it account for. It is 0 without derivatives. */
    Column
    costs_of_parameters(unsigned int n_modes) const;

    /** The full solution, with its floating components at a mean of zero. */
    Column
    solution(const Parameter &mu) const;

    /** Shifts a vector's floating components to a mean of zero. */
    void
    level_floating(Eigen::Ref<Column> vector) const;

    /** Removes the constant modes, and returns their coefficients. */
    Matrix
    remove_constants(Matrix &vectors) const;

    /** The number of modes that are more than round-off. */
    unsigned int
    rank() const
    {
      return all_modes.cols();
    }

    auto
    modes(const unsigned int n) const
    {
      return all_modes.leftCols(n);
    }

    const Matrix &
    lift() const
    {
      return lifting.basis;
    }

    /** The leading modes, followed by the lift. */
    Matrix
    with_lift(unsigned int n_modes) const;

    /** The coefficients of @p modes, followed by those of the lift at @p mu. */
    Column
    with_lift(const ColumnView &modes, const Parameter &mu) const;

    /** In time: the lift's coefficients for each solve. */
    Matrix
    lifts_in_time(const Parameter &mu) const;

    Column
    reconstruct(const ColumnView &coefficients) const;

    /** At any parameter that has been solved. */
    const Coordinates &
    coordinates(const Parameter &mu) const;

    /** Each field's relative error in the best fit by @p n_modes. */
    FieldValues
    field_projection_errors(const Parameter &mu, unsigned int n_modes) const;

    /** The largest of those. */
    double
    projection_error(const Parameter &mu, const unsigned int n_modes) const
    {
      return field_projection_errors(mu, n_modes).maxCoeff();
    }

    /** The same for each snapshot. */
    Column
    projection_errors(unsigned int n_modes) const;

    /** The fewest modes that hold every snapshot, and the solutions at the @p
     * others, to @p error. */
    unsigned int
    size_for(double error, const std::vector<Parameter> &others = {}) const;

    /** The same for the mean of the squared errors. */
    unsigned int
    size_for_mean_square(double tolerance) const;

    /** The relative error of each field of a reduced solution. */
    FieldValues
    field_errors(const Parameter &mu, const ColumnView &coefficients) const;

    /** The part of it that the lift's interpolation causes, at worst. */
    double
    lift_error(const Parameter &mu) const;

    Regression
    regression(unsigned int n_modes) const;

    /** The coefficients that a regression gives, with those of the lift. */
    Column
    guess(const Regression &regression, const Parameter &mu) const;

    ReducedNorms
    reduced_norms(unsigned int n_modes) const;

    /** The relative noise in the snapshots, from coordinates and offsets. */
    double
    round_off() const;

    const SolutionNorm<dim> &
    norm() const
    {
      return solution_norm;
    }

    /** For FieldNorms::sizes(). */
    const std::vector<double> &
    least_field_sizes() const
    {
      return least_sizes;
    }

    const LiftTerms &
    lift_terms() const
    {
      return lifting.terms;
    }

    const Problem<dim> &
    problem() const
    {
      return discretization.problem;
    }

    const Communicator &
    communicator() const
    {
      return discretization.space.communicator();
    }

    std::vector<Parameter>
    draw(const Purpose purpose, const unsigned int n) const
    {
      return internal::draw(problem().parameters, options.seed, purpose, n);
    }

    /** Null unless the problem is one for eigenvalues. Each snapshot then has
     * several vectors, and there is no lift. */
    std::unique_ptr<ModeSnapshots<dim>> mode_snapshots;

    /** Null unless the problem is one in time. Each snapshot is then a run. */
    std::unique_ptr<RunSnapshots<dim>> runs;

    Discretization<dim>   &discretization;
    const TrainingOptions &options;

  private:
    /** Finds the floating components, the norm's weights and its floors. */
    void
    settle_norm(const std::vector<Parameter> &parameters,
                const Parameter              &central);

    void
    settle_lift(const std::vector<Parameter> &parameters,
                const Parameter              &central);

    Matrix
    constant_modes() const;

    /** Each solution less its lift, with the Dirichlet values extended exactly.
     */
    Matrix
    lifted(Matrix solutions, const std::vector<Parameter> &at) const;

    void
    add_solutions(const std::vector<Parameter> &parameters);

    /** Adds the derivatives of snapshot @p k to the span. */
    void
    add_slopes(std::size_t k);

    void
    fit_modes();

    /** The least N for which `suffice` holds, or the rank. */
    template <typename Predicate>
    unsigned int
    fewest_modes(const Predicate &suffice) const;

    Snapshots<dim> &snapshots;
    unsigned int    most_modes;

    SolutionNorm<dim>         solution_norm;
    std::vector<unsigned int> floating;
    std::vector<double>       least_sizes;

    Lifting                              lifting;
    std::optional<LiftCoefficients<dim>> lift_data;

    std::vector<Parameter> snapshot_parameters;
    Matrix                 constants;
    SnapshotSpan           span;
    Matrix                 all_modes;

    /** With several fields, the inner products of each one's part of them. */
    std::vector<Matrix> field_grams;

    struct Snapshot
    {
      /** In the span. */
      Index       column;
      Column      constants;
      FieldValues sizes;

      /** Where its derivatives by the unit coordinates are in the span, if it
       * has any, and what they were divided by. */
      Index  slope_column = 0;
      Column slope_units  = {};

      /** Their coefficients in all the modes. */
      Matrix slopes = {};
    };

    std::vector<Snapshot> records;

    /** Each snapshot's offset, in its sizes. */
    std::vector<double> offsets;

    mutable std::map<Parameter, Coordinates> known;
  };
} // namespace dtm::internal
