// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/equations/error_bars.h"

namespace dtm::internal
{
  double
  ErrorBars::output_doubt(const ErrorSigns &signs,
                          const std::size_t i,
                          const double      value) const
  {
    // About the accuracy to which the error equation's rules are trained.
    constexpr double doubt_of_change = 0.25;
    return doubt_of_change * std::abs(signs.output_changes[Index(i)]) +
           output_size(i, value) *
             (output_slopes[i] * field_estimate(signs) + output_noise[i]);
  }

  double
  ErrorBars::worst_estimate(const ErrorSigns          &signs,
                            const std::vector<double> &outputs) const
  {
    double worst = field_estimate(signs);
    for (Index i = 0; i < signs.output_changes.size(); ++i)
      worst = std::max(
        worst, std::abs(signs.output_changes[i]) / output_size(i, outputs[i]));
    return worst;
  }

  void
  ErrorBars::set_bounds(const ErrorSigns          &signs,
                        const std::vector<double> &outputs,
                        QueryResult               &result) const
  {
    result.error_lower_bound = factors[0] * field_estimate(signs);
    result.error_bound       = factors[1] * field_estimate(signs);
    for (Index i = 0; i < signs.output_changes.size(); ++i)
      result.output_bounds[i] =
        std::abs(signs.output_changes[i]) +
        factors[2 + i] * output_doubt(signs, i, outputs[i]);
  }

  void
  ErrorBars::set_residual_bounds(const Column &coefficients,
                                 QueryResult  &result) const
  {
    constexpr double round_off = 1e-13;
    const double     square = coefficients.dot(gram.lazyProduct(coefficients));
    const double     size =
      result.estimate /
        std::sqrt(std::max(square, std::numeric_limits<double>::min())) +
      round_off;

    result.error_lower_bound = factors[0] * size;
    result.error_bound       = factors[1] * size;
    for (std::size_t i = 0; i < result.outputs.size(); ++i)
      if (!std::isnan(result.outputs[i]))
        result.output_bounds[i] = factors[2 + i] * size;
  }
} // namespace dtm::internal
