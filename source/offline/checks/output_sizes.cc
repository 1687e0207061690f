// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/checks/output_sizes.h"

namespace dtm::internal
{
  OutputSizes::OutputSizes(const Index n_outputs)
    : lower(
        Column::Constant(n_outputs, std::numeric_limits<double>::infinity()))
    , upper(-lower)
    , largest_terms(Column::Zero(n_outputs))
    , least_shares(Column::Ones(n_outputs))
  {
  }

  void
  OutputSizes::add(const Column &values, const Column &terms)
  {
    lower         = lower.cwiseMin(values);
    upper         = upper.cwiseMax(values);
    largest_terms = largest_terms.cwiseMax(terms);
    least_shares  = least_shares.cwiseMin(
      (terms.array() > 0).select(values.cwiseAbs().cwiseQuotient(terms), 1.));
  }

  OutputSizes
  OutputSizes::head(const Index n) const
  {
    OutputSizes first = *this;
    for (Column *values : {&first.lower,
                           &first.upper,
                           &first.largest_terms,
                           &first.least_shares})
      values->conservativeResize(n);
    return first;
  }

  OutputSizes
  OutputSizes::for_instants() const
  {
    OutputSizes result     = *this;
    result.is_for_instants = true;
    return result;
  }

  Column
  OutputSizes::floors() const
  {
    // Within these shares of its terms, or of its largest value, it is zero.
    constexpr double cancelled = 1e-6, vanished = 1e-12;

    Column result = Column::Zero(lower.size());
    for (Index i = 0; i < result.size(); ++i)
      {
        const double largest = std::max(upper[i], -lower[i]);
        if (largest <= cancelled * largest_terms[i])
          result[i] = largest_terms[i];
        else if (least_shares[i] <= cancelled ||
                 std::min(upper[i], -lower[i]) > vanished * largest)
          result[i] = largest;
        else
          result[i] =
            std::max(vanished * largest, is_for_instants ? lower[i] : 0);
      }
    return result;
  }

  Column
  OutputSizes::at(const Column &values) const
  {
    return values.cwiseAbs().cwiseMax(floors()).cwiseMax(
      std::numeric_limits<double>::min());
  }
} // namespace dtm::internal
