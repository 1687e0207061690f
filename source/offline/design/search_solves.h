// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/nonlinear/full_derivatives.h"
#include "offline/design/trust_region.h"
#include "offline/snapshots/snapshots.h"

namespace dtm::internal
{
  /**
   * The full solves of one search. If the options name a snapshot directory,
   * they stay in a folder inside it until the search is finished, so that one
   * that is interrupted goes on from them. All members are collective.
   */
  template <int dim>
  class SearchSolves
  {
  public:
    /** Without @p uses_slopes, it is the plain adjoint method. The @p full
     * model must outlive it. */
    SearchSolves(FullModel<dim>        &full,
                 const TrainingOptions &training,
                 bool                   uses_slopes);

    SearchSolves(const SearchSolves &) = delete;
    SearchSolves &
    operator=(const SearchSolves &) = delete;

    /** It refers to this object and to the @p design. */
    CostlyModel
    model(const DesignProblem &design);

    /** At a parameter that has been solved. */
    dealii::Vector<double>
    solution(const Parameter &mu);

    /** Removes the folder. */
    void
    finish();

  private:
    QueryResult
    solve(const Parameter &mu, bool with_gradients);

    Evaluation
    margins(const DesignProblem &design, const Column &x) const;

    /** Throws a ComputationError if there is no solution. */
    const std::vector<double> &
    outputs(const Parameter &mu);

    /** For a user's own solver, whose matrix the library may be unable to
     * solve. */
    Matrix
    forward_differences(const Parameter &mu);

    FullModel<dim> &full;
    bool            uses_slopes;
    TrainingOptions options;
    Log             log;
    Snapshots<dim>  snapshots;

    std::map<Parameter, std::vector<double>> known;

    /** Where gradients were last asked for. */
    std::optional<Parameter>            center;
    std::optional<FullDerivatives<dim>> at_center;
  };
} // namespace dtm::internal
