// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/checks/calibration.h"

#include <boost/math/distributions/binomial.hpp>

namespace dtm::internal
{
  unsigned int
  safe_rank(const unsigned int n, const Confidence &confidence)
  {
    const boost::math::binomial among_the_worst(n, 1 - confidence.coverage);
    unsigned int                k = 0;
    while (2 * k < n && cdf(among_the_worst, k) <= 1 - confidence.assurance)
      ++k;
    return k;
  }

  unsigned int
  n_calibration_solves(const Confidence &confidence)
  {
    for (const double value : {confidence.coverage, confidence.assurance})
      require(value >= 0.5 && value <= 0.9999,
              "The error bars' coverage or assurance is ",
              value,
              ". Give a fraction from 0.5 to 0.9999.");
    const auto least = unsigned(std::ceil(std::log(1 - confidence.assurance) /
                                          std::log(confidence.coverage)));
    require(confidence.solves == 0 || confidence.solves >= least,
            "A coverage of ",
            confidence.coverage,
            " with an assurance of ",
            confidence.assurance,
            " needs ",
            least,
            " solves, not ",
            confidence.solves,
            ". Give more, or 0.");
    return std::max(least, confidence.solves);
  }

  void
  weigh_error_signs(const std::vector<Measurement> &measurements,
                    ErrorBars                      &bars)
  {
    bars.residual_share = 1;
    for (const Measurement &at : measurements)
      if (at.field < bars.residual_share * at.signs.residual)
        bars.residual_share = at.field / at.signs.residual;

    for (std::size_t i = 0; i < bars.output_slopes.size(); ++i)
      {
        std::vector<double> slopes;
        for (const Measurement &at : measurements)
          if (std::isfinite(at.worst) && std::isfinite(at.signs.correction))
            slopes.push_back(
              std::max(std::abs(at.output_errors[Index(i)] -
                                at.signs.output_changes[Index(i)]) /
                           bars.output_size(i, at.outputs[i]) -
                         bars.output_noise[i],
                       0.) /
              bars.field_estimate(at.signs));
        std::sort(slopes.begin(), slopes.end());
        bars.output_slopes[i] =
          slopes.empty() ? 0 : slopes[3 * slopes.size() / 4];
      }
  }

  bool
  calibrate(const std::vector<Measurement> &unseen,
            const Confidence               &confidence,
            ErrorBars                      &bars)
  {
    // Training has seen these solves, in choosing N and in weighing the signs.
    constexpr double margin = 1.1;

    // Where the change has always overstated an output's error, a doubt stays.
    constexpr double least_doubt = 0.5;

    // A full solve that failed counts as the worst, or the sample is biased.
    const unsigned int n      = n_calibration_solves(confidence);
    Matrix             ratios = Matrix::Constant(n,
                                     1 + bars.output_floors.size(),
                                     std::numeric_limits<double>::infinity());
    for (Index k = 0; k < Index(unseen.size()); ++k)
      if (const Measurement &at = unseen[k]; std::isfinite(at.worst))
        {
          ratios(k, 0) = at.field / bars.field_estimate(at.signs);
          for (Index i = 0; i < at.output_errors.size(); ++i)
            ratios(k, 1 + i) =
              std::max(least_doubt,
                       (std::abs(at.output_errors[i]) -
                        std::abs(at.signs.output_changes[i])) /
                         bars.output_doubt(at.signs, i, at.outputs[i]));
        }
    for (auto column : ratios.colwise())
      std::sort(column.begin(), column.end());

    const unsigned int rank = safe_rank(n, confidence);
    if (rank == 0 || !ratios.row(n - rank).allFinite())
      return false;

    bars.factors = {ratios(rank - 1, 0) / margin};
    for (const double ratio : ratios.row(n - rank))
      bars.factors.push_back(margin * ratio);
    return true;
  }
} // namespace dtm::internal
