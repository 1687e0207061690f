// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/answers/query_stream.h"
#include "driver/case.h"
#include "driver/process.h"
#include "driver/results/summary.h"

namespace dtm::internal
{
  /**
   * The steps that tasks are made of. Those that answer also write the result
   * files, and return the exit status.
   */
  template <int dim>
  class TaskRun
  {
  public:
    /** Checks the input, and claims the output directory. */
    explicit TaskRun(Case<dim> &current);

    /** Calls the function of the case's task. */
    int
    run();

    ReducedModel<dim>
    load_model();

    /** Calls @p train, once the queries are known to be valid, and times it. */
    ReducedModel<dim>
    train_by(const std::function<ReducedModel<dim>()> &train);

    int
    answer_in_full();

    int
    answer_with(const ReducedModel<dim> &model);

    /** Saves the model at once, but it replaces another only if all goes well.
     */
    int
    save_and_answer_with(const ReducedModel<dim> &model);

    Case<dim> &current;
    Summary    summary;

    /** The user's, unless a task puts its own in their place. */
    std::optional<QueryStream> queries;

  private:
    int
    answer(const ReducedModel<dim> *model);

    bool
    wants_report() const;

    std::optional<FolderLock> lock;
  };
} // namespace dtm::internal
