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
      // It is extrapolated by the lesser slope, which the jolt of a sudden
      // start cannot magnify.
      for (Index i = first_reaction; i < first_reaction + n_reactions; ++i)
        {
          const auto at = [&](const Index k) {
            return series(i, std::min(k, series.cols() - 1));
          };
          const double near = at(1) - at(2), far = at(2) - at(3);
          series(i, 0) =
            at(1) + std::clamp(near, std::min(far, 0.), std::max(far, 0.));
        }

      const Index n = series.rows() / n_kinds;
      for (Index i = 0; i < n; ++i)
        {
          double sum = 0;
          for (Index k = 0; k < series.cols(); ++k)
            if (k <= first_counted)
              series(n + i, k) = series(2 * n + i, k) = series(i, k);
            else
              {
                sum += (series(i, k - 1) + series(i, k)) / 2;
                series(n + i, k) = std::max(series(i, k), series(n + i, k - 1));
                series(2 * n + i, k) = sum / double(k - first_counted);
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

    /** The column at which the largest values and the means begin. */
    Index first_counted = 0;
  };
} // namespace dtm::internal
