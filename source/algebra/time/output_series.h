// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/dense.h"

namespace dtm::internal
{
  /**
   * The outputs of a run, with a column for each time. The rows are those of an
   * instant, then the largest value of each so far, then its mean so far.
   */
  struct OutputSeries
  {
    static constexpr Index n_kinds = 3;

    /** Works out the later rows of the @p series from the first ones. */
    void
    complete(Matrix &series) const
    {
      // The initial value has neither a rate nor a pressure, and so no force.
      auto reactions   = series.middleRows(first_reaction, n_reactions);
      reactions.col(0) = 2 * reactions.col(1) -
                         reactions.col(std::min<Index>(2, series.cols() - 1));

      const Index n = series.rows() / n_kinds;
      for (Index i = 0; i < n; ++i)
        {
          double sum       = 0;
          series(n + i, 0) = series(2 * n + i, 0) = series(i, 0);
          for (Index k = 1; k < series.cols(); ++k)
            {
              sum += (series(i, k - 1) + series(i, k)) / 2;
              series(n + i, k) = std::max(series(i, k), series(n + i, k - 1));
              series(2 * n + i, k) = sum / double(k);
            }
        }
    }

    /** What each row's error is relative to: the largest size of its output in
     * the run. */
    static void
    magnitudes(const MatrixView &series, Eigen::Ref<Column> sizes)
    {
      const Index n = series.rows() / n_kinds;
      for (Index i = 0; i < n; ++i)
        sizes(Eigen::seqN(i, n_kinds, n))
          .setConstant(series.row(i).lpNorm<Eigen::Infinity>());
    }

    Index first_reaction = 0;
    Index n_reactions    = 0;
  };
} // namespace dtm::internal
