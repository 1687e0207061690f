// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/case.h"

namespace dtm::internal
{
  /** A query with all that the user asked to see of it. */
  struct Answer
  {
    Parameter   mu;
    QueryResult result;

    /** For each probe, all components; none if it lies outside the domain. */
    std::vector<std::vector<double>> probes = {};

    std::string field_file = {};

    /** Of a full solve: its history and, for the report, the first
     * few solutions. */
    static constexpr std::size_t most_shown = 5;
    SolveStatistics              statistics = {};

    /** The one solution, or an eigenproblem's modes. In time, that of
     * Request::frame or else of the end. */
    std::vector<dealii::Vector<double>> solutions = {};

    /** What the gradients of a full solve took beyond it. */
    std::optional<double> gradient_seconds = {};

    /** In time: the `probes` at each time. It is empty if nobody has looked. */
    std::vector<std::vector<std::vector<double>>> probe_history = {};
  };

  /**
   * Full solves, numbered from @p first. One that fails does not affect the
   * others.
   */
  template <int dim>
  std::vector<Answer>
  full_answers(Case<dim>                &current,
               const Request            &request,
               const std::vector<Query> &queries,
               std::size_t               first);

  /** Reduced solves. The mesh is built only for probes and fields. */
  template <int dim>
  std::vector<Answer>
  reduced_answers(Case<dim>               &current,
                  const ReducedModel<dim> &model,
                  const Request           &request,
                  std::vector<Query>       queries,
                  std::size_t              first);

  /** How the files of a query's fields begin. */
  inline std::string
  field_name(const std::size_t number)
  {
    return concat("solution-", std::setfill('0'), std::setw(4), number);
  }

  /** As Answer::solutions. */
  template <int dim>
  std::vector<dealii::Vector<double>>
  solutions_of(const ReducedModel<dim> &model,
               const QueryResult       &result,
               FullModel<dim>          &full)
  {
    return result.modes.empty() ? std::vector{model.reconstruct(result, full)} :
                                  model.reconstruct_modes(result, full);
  }

  /** So many answers of a problem with @p n_steps take little memory. */
  inline unsigned int
  answers_per_block(const unsigned int n_steps)
  {
    return std::clamp(200000 / (n_steps + 1), 8U, 8192U);
  }
} // namespace dtm::internal
