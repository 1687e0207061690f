// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/online/query.h>

#include "algebra/dense.h"

namespace dtm::internal
{
  /** What a query finds out about its own error, before any calibration. */
  struct ErrorSigns
  {
    /** The error equation's solution, relative, in its worst field. */
    double correction = 0;

    /** The residual's dual norm over the Jacobian's norm, and relative. */
    double residual = 0;

    /** What no estimate sees. */
    double round_off = 0;

    /** How much that solution changes each output. */
    Column output_changes;
  };

  /** Turns those signs into estimates, and the estimates into bounds. */
  struct ErrorBars
  {
    bool
    is_calibrated() const
    {
      return !factors.empty();
    }

    /** The residual speaks where the further modes know nothing of the error.
     */
    double
    field_estimate(const ErrorSigns &signs) const
    {
      return std::max(signs.correction, residual_share * signs.residual) +
             signs.round_off;
    }

    /** What the error of output @p i is relative to, where it has @p value. */
    double
    output_size(const std::size_t i, const double value) const
    {
      return std::max({std::abs(value),
                       output_floors[i],
                       std::numeric_limits<double>::min()});
    }

    /** About how far the change of output @p i is from its error. */
    double
    output_doubt(const ErrorSigns &signs, std::size_t i, double value) const;

    /** The largest relative estimate, among the fields and @p outputs. */
    double
    worst_estimate(const ErrorSigns          &signs,
                   const std::vector<double> &outputs) const;

    void
    set_bounds(const ErrorSigns          &signs,
               const std::vector<double> &outputs,
               QueryResult               &result) const;

    /** Before format 3, each bound was a factor times the relative residual. */
    void
    set_residual_bounds(const Column &coefficients, QueryResult &result) const;

    /** For the field's lower and upper ends, then for each output. */
    std::vector<double> factors;

    /** The least that the error has been seen to be of ErrorSigns::residual. */
    double residual_share = 1;

    /** For each output: its size over the box if it passes through zero. */
    std::vector<double> output_floors = {};

    /** Its relative doubt for a field error of 1, and from its quadrature. */
    std::vector<double> output_slopes = {};
    std::vector<double> output_noise  = {};

    /** In format 2, the inner products of the modes and the lift. */
    Matrix gram = {};
  };
} // namespace dtm::internal
