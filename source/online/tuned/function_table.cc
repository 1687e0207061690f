// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/tuned/function_table.h"

#include <numeric>

namespace dtm::internal
{
  namespace
  {
    template <unsigned int lanes>
    [[gnu::always_inline]] inline const Pack<lanes> &
    widened(const Pack<lanes> &pack)
    {
      return pack;
    }

    template <std::size_t lanes>
    [[gnu::always_inline]] inline Pack<lanes>
    widened(const std::array<float, lanes> &singles)
    {
      Pack<lanes> pack;
      for (unsigned int l = 0; l < lanes; ++l)
        pack.data[l] = singles[l];
      return pack;
    }
  } // namespace

  template <unsigned int lanes>
  FunctionTable<lanes>::FunctionTable(const MatrixView         &values,
                                      const Rows               &rows,
                                      std::vector<unsigned int> places_,
                                      const bool                padded)
    : length(rows.size())
    , n_functions(values.cols())
    , n_stored(padded ? std::size_t(n_blocks(n_functions, modes_per_block)) *
                          modes_per_block :
                        n_functions)
    , numbers(length * n_stored)
    , places(std::move(places_))
  {
    if (places.empty())
      {
        places.resize(length);
        std::iota(places.begin(), places.end(), 0);
      }

    for (std::size_t j = 0; j < n_functions; ++j)
      {
        const std::size_t first = j - j % modes_per_block;
        const std::size_t stride =
          std::min<std::size_t>(modes_per_block, n_stored - first);
        for (std::size_t e = 0; e < length; ++e)
          for (unsigned int l = 0; l < lanes; ++l)
            lane(numbers[first * length + e * stride + j - first], l) =
              values(rows[e][l], Index(j));
      }
  }

  template <unsigned int lanes>
  void
  FunctionTable<lanes>::round()
  {
    rounded.resize(numbers.size());
    for (std::size_t i = 0; i < numbers.size(); ++i)
      for (unsigned int l = 0; l < lanes; ++l)
        {
          const double value = lane(numbers[i], l);
          // In extreme units, a float would lose more than digits.
          if (std::abs(value) > 1e30)
            return rounded.clear();
          rounded[i][l] = float(value);
        }
  }

  template <unsigned int lanes>
  template <typename Visitor>
  void
  FunctionTable<lanes>::for_each_block(const Visitor &visit) const
  {
    static_assert(modes_per_block == 5);
    const auto go_through = [&](const auto *table) {
      compiled_for(Lanes<lanes>(), [&] {
        for (std::size_t first = 0; first < n_functions;
             first += modes_per_block)
          {
            const auto with = [&](const auto width) {
              visit(first,
                    table + first * length,
                    std::min<std::size_t>(modes_per_block, n_stored - first),
                    width);
            };
            switch (n_functions - first)
              {
                case 1:
                  return with(Lanes<1>());
                case 2:
                  return with(Lanes<2>());
                case 3:
                  return with(Lanes<3>());
                case 4:
                  return with(Lanes<4>());
                default:
                  with(Lanes<5>());
              }
          }
      });
    };
    if (rounded.empty())
      go_through(numbers.data());
    else
      go_through(rounded.data());
  }

  template <unsigned int lanes>
  void
  FunctionTable<lanes>::combine(const double *c, Real *entries, bool adds) const
  {
    for_each_block([&](const std::size_t first,
                       const auto       *block,
                       const std::size_t stride,
                       const auto        width) {
      std::array<Real, decltype(width)::value> factors;
      bool                                     is_zero = true;
      for (unsigned int m = 0; m < width; ++m)
        {
          factors[m] = c[first + m];
          is_zero    = is_zero && c[first + m] == 0;
        }
      if (is_zero)
        return;
      const bool  has_start = std::exchange(adds, true);
      Real *const to        = entries;
      for (const unsigned int place : places)
        {
          Real sum = factors[0] * widened(block[0]);
          for (unsigned int m = 1; m < width; ++m)
            sum += factors[m] * widened(block[m]);
          to[place] = has_start ? to[place] + sum : sum;
          block += stride;
        }
    });
    if (!adds)
      compiled_for(Lanes<lanes>(), [&] {
        for (const unsigned int place : places)
          entries[place] = 0.;
      });
  }

  template <unsigned int lanes>
  void
  FunctionTable<lanes>::add_products(const Real *entries, Real *sums) const
  {
    for_each_block([&](const std::size_t first,
                       const auto       *block,
                       const std::size_t stride,
                       const auto        width) {
      std::array<Real, decltype(width)::value> held;
      for (unsigned int m = 0; m < width; ++m)
        held[m] = sums[first + m];
      for (const unsigned int place : places)
        {
          for (unsigned int m = 0; m < width; ++m)
            held[m] += entries[place] * widened(block[m]);
          block += stride;
        }
      for (unsigned int m = 0; m < width; ++m)
        sums[first + m] = held[m];
    });
  }

  template <unsigned int lanes>
  bool
  FunctionTable<lanes>::are_zero(const Real *entries) const
  {
    double size = 0;
    compiled_for(Lanes<lanes>(), [&] {
      Real sizes = 0.;
      for (const unsigned int place : places)
        sizes += abs(entries[place]);
      size = sum_of_lanes(sizes);
    });
    return size == 0;
  }

  template class FunctionTable<2>;
#ifdef __x86_64__
  template class FunctionTable<4>;
  template class FunctionTable<8>;
#endif
} // namespace dtm::internal
