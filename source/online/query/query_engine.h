// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "online/equations/error_equation.h"
#include "online/equations/output_sums.h"
#include "online/equations/sensitivities.h"
#include "online/query/query_model.h"
#include "online/time/history_query.h"

namespace dtm::internal
{
  /** One thread's way from a parameter to a QueryResult. */
  class QueryEngine
  {
  public:
    QueryEngine(std::shared_ptr<const QueryModel> model,
                const QueryOptions               &options);

    /** On the tuned path, allocates only to say why the status is not `ok`. */
    const QueryResult &
    solve(const Parameter &mu);

    /** Of the last query, if the model has an error equation. */
    const ErrorSigns &
    error_signs() const
    {
      return signs;
    }

    /** What the last outputs' errors are relative to, before any floor:
     * themselves, or in time their largest sizes. */
    const std::vector<double> &
    magnitudes() const
    {
      return history ? run_magnitudes : result.outputs;
    }

    /** The largest relative estimate of the last query, among the fields and
     * the outputs. */
    double
    worst_estimate() const
    {
      return data.error_bars.worst_estimate(signs, magnitudes());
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

    /** Moves every rule. False, with a message, if a cell inverts. */
    bool
    move_all(const Shape &shape);

    /** Each sets the coefficients, the outputs and the signs of the error.
     * False, with a message, if there is no solution. */
    bool
    solve_equations(const Shape &shape);
    bool
    solve_spectrum(const Parameter &mu);
    bool
    solve_in_time(const Shape &shape);

    /** The `history`'s part of that, without the signs. */
    bool
    run(const Shape &shape);

    void
    estimate_error();

    /** Sets the bounds, and says whether the answer is good enough for `ok`. */
    Status
    judge(const Parameter &mu);

    /** It is not `ok` if a shape right beside @p mu inverts, or has no run. */
    Status
    compute_gradients(const Parameter &mu, bool by_terms);

    /** False, with a message, if there is an inversion. */
    bool
    is_valid(const std::optional<Inversion> &inversion,
             Part                            part,
             const Parameter                &mu);

    std::shared_ptr<const QueryModel> model;
    const QueryData                  &data;
    std::unique_ptr<QueryInputs>      inputs;
    ReducedSystem                     system;

    /** Null unless asked for. */
    std::unique_ptr<ReducedAssembler> estimator;
    std::unique_ptr<ErrorEquation>    error_equation;
    std::unique_ptr<OutputSums>       outputs;
    std::unique_ptr<Sensitivities>    sensitivities;

    /** Of an eigenproblem, in place of the estimator, the error equation and
     * the sensitivities. */
    std::unique_ptr<ReducedSpectrum> spectrum;

    /** In time, likewise. */
    std::unique_ptr<ReducedAssembler> wide_equations;
    std::unique_ptr<HistoryQuery>     history;
    std::vector<double>               run_magnitudes;

    bool has_signs;
    bool has_gradients;

    Column guess;
    Column coefficients;
    Column tested_residual;

    /** With the error modes. */
    Column wide;
    Column corrected;

    double      largest_error;
    ErrorSigns  signs;
    QueryResult result;
  };
} // namespace dtm::internal
