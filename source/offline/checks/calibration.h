// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/checks/measurement.h"

// Error bars by order statistics. The ratios of true error to indicator at n
// independent random parameters are a sample of that ratio's distribution,
// whatever it is. The k-th largest covers the fraction p of the box unless
// fewer than k of the n fell among the worst 1 - p.

namespace dtm::internal
{
  /** The largest such k that has the assurance. It is 0 if @p n is too few. */
  unsigned int
  safe_rank(unsigned int n, const Confidence &confidence);

  /** As the options give it, or the least n with a safe rank. */
  unsigned int
  n_calibration_solves(const Confidence &confidence);

  /** Sets what joins the signs of an error to one estimate of it. */
  void
  weigh_error_signs(const std::vector<Measurement> &measurements,
                    ErrorBars                      &bars);

  /**
   * Sets the factors of the error bars, from those of the calibration's solves
   * that succeeded. False if too many failed, or their queries did.
   */
  bool
  calibrate(const std::vector<Measurement> &unseen,
            const Confidence               &confidence,
            ErrorBars                      &bars);
} // namespace dtm::internal
