// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/equations/error_equation.h"
#include "online/equations/output_sums.h"
#include "online/equations/sensitivities.h"
#include "online/reduced_data.h"

namespace dtm::internal
{
  /** Reduced data, bound to a problem's kernel and map. Threads share one. */
  template <int dim>
  struct OnlineModel
  {
    OnlineModel(Problem<dim> problem, ReducedData data);
    OnlineModel(const OnlineModel &) = delete;
    OnlineModel &
    operator=(const OnlineModel &) = delete;

    const Problem<dim>                            problem;
    const ReducedData                             data;
    const LiftCoefficients<dim>                   lift;
    const BoundSample<dim>                        solve_rule;
    const BoundSample<dim>                        estimator_rule;
    const BoundSample<dim>                        output_rule;
    const BoundSample<dim>                        error_rule;
    const std::shared_ptr<const MovingNodes<dim>> sentinels;
  };

  /** One thread's way from a parameter to a QueryResult. */
  template <int dim>
  class QueryEngine
  {
  public:
    QueryEngine(std::shared_ptr<const OnlineModel<dim>> model,
                const QueryOptions                     &options);

    /** On the tuned path, allocates only to say why the status is not `ok`. */
    const QueryResult &
    solve(const Parameter &mu);

    const OnlineModel<dim> &
    model() const
    {
      return *online;
    }

    /** Of the last query, if the model has an error equation. */
    const ErrorSigns &
    error_signs() const
    {
      return signs;
    }

    /** The last solution plus its estimated error, in the wide basis. */
    const Column &
    corrected_coefficients() const
    {
      return corrected;
    }

  private:
    Status
    compute(const Parameter &mu);

    /** Moves every sample. False, with a message, if a cell inverts. */
    bool
    move_all(const Parameter &mu);

    void
    estimate_error();

    /** Sets the bounds, and says whether the answer is good enough for `ok`. */
    Status
    judge(const Parameter &mu);

    /** False, with a message, if a shape right beside @p mu inverts. */
    bool
    compute_gradients(const Parameter &mu);

    /** False, with a message, if one of the cells with these labels inverts. */
    bool
    is_valid(const std::optional<Inversion> &inversion,
             const std::vector<CellLabel>   &labels,
             const Parameter                &mu);

    /** The same for the cells of a sample. */
    bool
    move(ReducedAssembler &assembler,
         const CellSample &sample,
         const Parameter  &mu);

    std::shared_ptr<const OnlineModel<dim>> online;
    SentinelWatch<dim>                      watch;
    ReducedSystem                           system;

    /** Null unless asked for. */
    std::unique_ptr<ReducedAssembler> estimator;
    std::unique_ptr<ErrorEquation>    error_equation;
    std::unique_ptr<OutputSums>       outputs;
    std::unique_ptr<Sensitivities>    sensitivities;

    std::vector<dealii::Point<dim>> eim_positions;
    Column                          guess;
    Column                          coefficients;
    Column                          tested_residual;

    /** With the error modes. */
    Column wide;
    Column corrected;

    double      largest_error;
    ErrorSigns  signs;
    QueryResult result;
  };
} // namespace dtm::internal
