// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/equations/reduced_norms.h"

namespace dtm::internal
{
  FieldNorms
  ReducedNorms::of(const ColumnView &coefficients) const
  {
    const auto  n_fields = Index(least_sizes.size());
    const Index n_modes  = coefficients.size() - n_lift_terms;
    // A correction has no lift.
    const bool has_lift = (coefficients.tail(n_lift_terms).array() != 0).any();
    const auto squares  = [&](const Matrix &blocks) {
      constexpr Index                                      most = 128;
      Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most, 1> coordinates;
      const Index width = blocks.cols() / n_fields;
      FieldValues sums  = FieldValues::Zero(n_fields);
      for (Index f = 0; f < n_fields; ++f)
        for (Index first = 0; first < width; first += most)
          {
            const auto block = blocks.middleCols(f * width + first,
                                                 std::min(most, width - first));
            coordinates.noalias() =
              block.topRows(n_modes).transpose() * coefficients.head(n_modes);
            if (has_lift)
              coordinates.noalias() +=
                block.bottomRows(n_lift_terms).transpose() *
                coefficients.tail(n_lift_terms);
            sums[f] += coordinates.squaredNorm();
          }
      return sums;
    };
    const FieldValues varying = squares(variations);
    return {varying.sqrt(), (varying + squares(means)).sqrt()};
  }
} // namespace dtm::internal
