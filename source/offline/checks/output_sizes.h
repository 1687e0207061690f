// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

namespace dtm::internal
{
  /** What the errors of the outputs are relative to, from true values of them.
   */
  class OutputSizes
  {
  public:
    explicit OutputSizes(Index n_outputs);

    /** @p terms is the sum of the sizes of each output's terms. */
    void
    add(const Column &values, const Column &terms);

    /**
     * For an output that passes through zero, its largest size. For one that
     * always cancels, that of its terms. For any other, 0.
     */
    Column
    floors() const;

    /** Where the outputs have these @p values. */
    Column
    at(const Column &values) const;

    /** How much each changes over the box. */
    Column
    spreads() const
    {
      return upper - lower;
    }

    /** For one instant of a run, if the values so far are the runs' magnitudes:
     * none counts as less than the least of those. */
    OutputSizes
    for_instants() const;

    /** Of the first @p n outputs. */
    OutputSizes
    head(Index n) const;

  private:
    Column lower;
    Column upper;
    Column largest_terms;

    /** The least that each has been of its terms. */
    Column least_shares;

    bool is_for_instants = false;
  };
} // namespace dtm::internal
