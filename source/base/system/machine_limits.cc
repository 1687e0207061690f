// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/system/machine_limits.h"

#include <dtm/base/simd.h>

#include "base/text/progress.h"

#include <vector>

namespace dtm::internal
{
  namespace
  {
    /** Enough independent sums to fill the pipelines. */
    constexpr unsigned int n_sums = 12;

    template <typename Real, typename Term>
    double
    accumulate_in_parallel(const std::size_t n, const Term &update)
    {
      std::array<Real, n_sums> sums;
      for (unsigned int k = 0; k < n_sums; ++k)
        sums[k] = double(k);
      for (std::size_t i = 0; i < n; ++i)
#pragma GCC unroll 12
        for (unsigned int k = 0; k < n_sums; ++k)
          sums[k] = update(sums[k], i * n_sums + k);
      for (unsigned int k = 1; k < n_sums; ++k)
        sums[0] += sums[k];
      return sum_of_lanes(sums[0]);
    }
  } // namespace

  double
  least_seconds(const std::function<double()> &work)
  {
    double least = std::numeric_limits<double>::infinity();
    for (const Stopwatch all; all.seconds() < 0.1;)
      {
        const Stopwatch                        one;
        [[maybe_unused]] const volatile double kept = work();
        least = std::min(least, one.seconds());
      }
    return least;
  }

  double
  peak_rate(const InstructionSet instruction_set)
  {
    constexpr std::size_t n       = 20000;
    const volatile double unknown = 0.5;
    return 2. * n * n_sums * unsigned(instruction_set) / least_seconds([&] {
             double result = 0;
             with_instruction_set(instruction_set, [&](const auto lanes) {
               using Real        = Pack<decltype(lanes)::value>;
               const Real factor = double(unknown);
               result            = accumulate_in_parallel<Real>(
                 n, [&](const Real &sum, std::size_t) {
                   return sum * factor + factor;
                 });
             });
             return result;
           });
  }

  double
  read_bandwidth(const InstructionSet instruction_set,
                 const std::size_t    n_bytes)
  {
    return with_lanes(instruction_set, [&](const auto lanes) {
      using Real                = Pack<decltype(lanes)::value>;
      const std::size_t       n = 1 + n_bytes / (n_sums * sizeof(Real));
      const std::vector<Real> data(n * n_sums, 1.);
      return double(data.size() * sizeof(Real)) / least_seconds([&] {
               double result = 0;
               compiled_for(lanes, [&] {
                 result = accumulate_in_parallel<Real>(
                   n, [&](const Real &sum, const std::size_t i) {
                     return sum + data[i];
                   });
               });
               return result;
             });
    });
  }
} // namespace dtm::internal
