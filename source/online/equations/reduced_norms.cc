// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/equations/reduced_norms.h"

namespace dtm::internal
{
  FieldNorms
  ReducedNorms::of(const ColumnView &coefficients) const
  {
    const auto  n_fields = Index(least_sizes.size());
    const Index n_modes  = coefficients.size() - n_lift_terms;
    const auto  squares  = [&](const Matrix &blocks) {
      const Index width = blocks.cols() / n_fields;
      FieldValues sums  = FieldValues::Zero(n_fields);
      for (Index j = 0; j < blocks.cols(); ++j)
        sums[j / width] +=
          std::pow(blocks.col(j).head(n_modes).dot(coefficients.head(n_modes)) +
                     blocks.col(j)
                       .tail(n_lift_terms)
                       .dot(coefficients.tail(n_lift_terms)),
                   2);
      return sums;
    };
    const FieldValues varying = squares(variations);
    return {varying.sqrt(), (varying + squares(means)).sqrt()};
  }
} // namespace dtm::internal
