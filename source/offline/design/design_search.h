// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/design/design_problem.h"

namespace dtm::internal
{
  /** A search from several starts, on a model whose answers cost next to
   * nothing. */
  class DesignSearch
  {
  public:
    using Model     = DesignProblem::Model;
    using Candidate = DesignProblem::Candidate;

    /** The @p design must outlive it. */
    explicit DesignSearch(const DesignProblem &design)
      : design(design)
    {
    }

    DesignProblem::Outcome
    search(const Model &model);

    /** Whether two sets of quantities are the same for the last search's
     * purpose. */
    bool
    agree(const Column &a, const Column &b) const;

  private:
    /** The best that the @p starts lead to, with each quantity over its scale.
     */
    Candidate
    descend(const Model               &model,
            const std::vector<Column> &starts,
            Column                     scales,
            const Column              &offsets);

    const DesignProblem &design;
    bool                 met_invalid = false;

    /** The largest size of each quantity at the starts, and of its gradient. */
    Column magnitudes;
    Column slopes;
  };
} // namespace dtm::internal
