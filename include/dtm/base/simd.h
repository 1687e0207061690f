// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/instruction_set.h>

#include <cmath>
#include <type_traits>
#include <utility>
#ifdef __x86_64__
#include <immintrin.h>
#endif

/*
 * Numbers that hold one value for each of several cells or points.
 *
 * No file is compiled with an instruction-set flag, which would leak into
 * inline functions that other files share. Instead, each operation on a Pack
 * carries its own target attribute, and with_instruction_set() inlines a whole
 * computation into a function that has the same one.
 */

#ifdef __x86_64__
#define DTM_AVX2 __attribute__((target("avx2,fma")))
#define DTM_AVX512 __attribute__((target("avx512f,avx512dq,avx2,fma")))
#endif

namespace dtm
{
  // Unqualified calls in pointwise physics work for every number type.
  using std::abs;
  using std::cbrt;
  using std::cos;
  using std::exp;
  using std::log;
  using std::pow;
  using std::sin;
  using std::sqrt;
  using std::tanh;

  /** The branch of pointwise physics: `condition ? a : b`, lane by lane. */
  inline double
  select(const bool condition, const double a, const double b)
  {
    return condition ? a : b;
  }

  inline double
  min(const double a, const double b)
  {
    return b < a ? b : a;
  }

  inline double
  max(const double a, const double b)
  {
    return a < b ? b : a;
  }

  namespace internal
  {
    // The overloads below would hide these.
    using std::abs, std::cbrt, std::cos, std::exp, std::log, std::pow, std::sin,
      std::tanh;

    template <unsigned int lanes>
    struct Pack;

    template <typename Real>
    inline constexpr unsigned int n_lanes = 1;

    template <unsigned int lanes>
    inline constexpr unsigned int n_lanes<Pack<lanes>> = lanes;

    template <unsigned int lanes>
    struct Mask;

// NOLINTBEGIN(bugprone-macro-parentheses)
#define DTM_PACK_ARITHMETIC(TARGET, op, assign)                                \
  TARGET friend Pack operator op(const Pack &a, const Pack &b)                 \
  {                                                                            \
    return Pack(a.data op b.data);                                             \
  }                                                                            \
  TARGET Pack &operator assign(const Pack &b)                                  \
  {                                                                            \
    data assign b.data;                                                        \
    return *this;                                                              \
  }

#define DTM_PACK_COMPARISON(TARGET, op)                                        \
  TARGET friend Mask<lanes> operator op(const Pack &a, const Pack &b)          \
  {                                                                            \
    return Mask<lanes>(a.data op b.data);                                      \
  }

// The copy constructors are written out because they make every function pass
// these types through memory. Callers and callees with different targets
// would disagree about registers.
#define DTM_DEFINE_PACK(n, TARGET, square_root)                                \
  template <>                                                                  \
  struct alignas(8 * n) Mask<n>                                                \
  {                                                                            \
    using Native [[gnu::vector_size(8 * n)]] = long;                           \
    Native data;                                                               \
    TARGET explicit Mask(const Native &data)                                   \
      : data(data)                                                             \
    {                                                                          \
    }                                                                          \
    TARGET                                                                     \
    Mask(const Mask &other)                                                    \
      : data(other.data)                                                       \
    {                                                                          \
    }                                                                          \
    TARGET friend Mask                                                         \
    operator&&(const Mask &a, const Mask &b)                                   \
    {                                                                          \
      return Mask(a.data & b.data);                                            \
    }                                                                          \
    TARGET friend Mask                                                         \
    operator||(const Mask &a, const Mask &b)                                   \
    {                                                                          \
      return Mask(a.data | b.data);                                            \
    }                                                                          \
    TARGET friend Mask                                                         \
    operator!(const Mask &a)                                                   \
    {                                                                          \
      return Mask(~a.data);                                                    \
    }                                                                          \
  };                                                                           \
  template <>                                                                  \
  struct alignas(8 * n) Pack<n>                                                \
  {                                                                            \
    static constexpr unsigned int lanes      = n;                              \
    using Native [[gnu::vector_size(8 * n)]] = double;                         \
    Native data;                                                               \
    Pack() = default;                                                          \
    TARGET                                                                     \
    Pack(const double x)                                                       \
      : data(x - Native{})                                                     \
    {                                                                          \
    }                                                                          \
    TARGET explicit Pack(const Native &data)                                   \
      : data(data)                                                             \
    {                                                                          \
    }                                                                          \
    TARGET                                                                     \
    Pack(const Pack &other)                                                    \
      : data(other.data)                                                       \
    {                                                                          \
    }                                                                          \
    TARGET Pack &                                                              \
    operator=(const Pack &other)                                               \
    {                                                                          \
      data = other.data;                                                       \
      return *this;                                                            \
    }                                                                          \
    /** The pack whose lane l is `value(l)`. */                                \
    template <typename Function>                                               \
    TARGET static Pack                                                         \
    generate(const Function &value)                                            \
    {                                                                          \
      return generate(value, std::make_integer_sequence<unsigned int, n>());   \
    }                                                                          \
    template <typename Function, unsigned int... l>                            \
    TARGET static Pack                                                         \
    generate(const Function &value, std::integer_sequence<unsigned int, l...>) \
    {                                                                          \
      return Pack(Native{value(l)...});                                        \
    }                                                                          \
    DTM_PACK_ARITHMETIC(TARGET, +, +=)                                         \
    DTM_PACK_ARITHMETIC(TARGET, -, -=)                                         \
    DTM_PACK_ARITHMETIC(TARGET, *, *=)                                         \
    DTM_PACK_ARITHMETIC(TARGET, /, /=)                                         \
    DTM_PACK_COMPARISON(TARGET, <)                                             \
    DTM_PACK_COMPARISON(TARGET, <=)                                            \
    DTM_PACK_COMPARISON(TARGET, >)                                             \
    DTM_PACK_COMPARISON(TARGET, >=)                                            \
    DTM_PACK_COMPARISON(TARGET, ==)                                            \
    TARGET friend Pack                                                         \
    operator-(const Pack &a)                                                   \
    {                                                                          \
      return Pack(-a.data);                                                    \
    }                                                                          \
    TARGET friend Pack                                                         \
    sqrt(const Pack &a)                                                        \
    {                                                                          \
      return Pack(square_root(a.data));                                        \
    }                                                                          \
    TARGET friend Pack                                                         \
    select(const Mask<n> &condition, const Pack &a, const Pack &b)             \
    {                                                                          \
      return Pack(condition.data ? a.data : b.data);                           \
    }                                                                          \
    TARGET friend Pack                                                         \
    min(const Pack &a, const Pack &b)                                          \
    {                                                                          \
      return Pack(b.data < a.data ? b.data : a.data);                          \
    }                                                                          \
    TARGET friend Pack                                                         \
    max(const Pack &a, const Pack &b)                                          \
    {                                                                          \
      return Pack(a.data < b.data ? b.data : a.data);                          \
    }                                                                          \
  }
    // NOLINTEND(bugprone-macro-parentheses)

#ifdef __x86_64__
#define DTM_SQRT_512(x) _mm512_maskz_sqrt_pd(0xff, x)
    DTM_DEFINE_PACK(2, , _mm_sqrt_pd);
    DTM_DEFINE_PACK(4, DTM_AVX2, _mm256_sqrt_pd);
    DTM_DEFINE_PACK(8, DTM_AVX512, DTM_SQRT_512);
#undef DTM_SQRT_512
#else
#define DTM_SQRT_128(x) (Native{std::sqrt((x)[0]), std::sqrt((x)[1])})
    DTM_DEFINE_PACK(2, , DTM_SQRT_128);
#undef DTM_SQRT_128
#endif
#undef DTM_DEFINE_PACK
#undef DTM_PACK_COMPARISON
#undef DTM_PACK_ARITHMETIC

    template <unsigned int lanes>
    double &
    lane(Pack<lanes> &x, const unsigned int l)
    {
      return reinterpret_cast<double *>(&x)[l];
    }

    template <unsigned int lanes>
    double
    lane(const Pack<lanes> &x, const unsigned int l)
    {
      return reinterpret_cast<const double *>(&x)[l];
    }

    template <unsigned int lanes>
    double
    sum_of_lanes(const Pack<lanes> &x)
    {
      double sum = lane(x, 0);
      for (unsigned int l = 1; l < lanes; ++l)
        sum += lane(x, l);
      return sum;
    }

    template <unsigned int lanes, typename Function>
    Pack<lanes>
    lane_by_lane(const Pack<lanes> &x, const Function &function)
    {
      return Pack<lanes>::generate(
        [&](const unsigned int l) { return function(lane(x, l)); });
    }

#if defined(__x86_64__) && defined(__GLIBC__) && __GLIBC_MINOR__ >= 35
// glibc's libmvec, which its headers declare only under -ffast-math. The
// names are those of the x86-64 vector function ABI.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define DTM_VECTOR_FUNCTION(name, n, TARGET, prefix)                           \
  [[gnu::const]] TARGET Pack<n>::Native native_##name(                         \
    Pack<n>::Native) __asm__(prefix "v_" #name);                               \
  TARGET inline Pack<n> name(const Pack<n> &x)                                 \
  {                                                                            \
    return Pack<n>(native_##name(x.data));                                     \
  }
#define DTM_VECTOR_POWER(name, n, TARGET, prefix)                              \
  [[gnu::const]] TARGET Pack<n>::Native native_##name(                         \
    Pack<n>::Native, Pack<n>::Native) __asm__(prefix "vv_" #name);             \
  TARGET inline Pack<n> power(const Pack<n> &x, const Pack<n> &exponent)       \
  {                                                                            \
    return Pack<n>(native_##name(x.data, exponent.data));                      \
  }
// NOLINTEND(bugprone-macro-parentheses)
#define DTM_FOR_EACH_WIDTH(DEFINE, name)                                       \
  DEFINE(name, 2, , "_ZGVbN2")                                                 \
  DEFINE(name, 4, DTM_AVX2, "_ZGVdN4")                                         \
  DEFINE(name, 8, DTM_AVX512, "_ZGVeN8")
#define DTM_PACK_FUNCTION(name) DTM_FOR_EACH_WIDTH(DTM_VECTOR_FUNCTION, name)
    DTM_FOR_EACH_WIDTH(DTM_VECTOR_POWER, pow)
#else
#define DTM_PACK_FUNCTION(name)                                                \
  template <unsigned int lanes>                                                \
  Pack<lanes> name(const Pack<lanes> &x)                                       \
  {                                                                            \
    return lane_by_lane(x, [](const double y) { return std::name(y); });       \
  }

    template <unsigned int lanes>
    Pack<lanes>
    power(const Pack<lanes> &x, const Pack<lanes> &exponent)
    {
      return Pack<lanes>::generate([&](const unsigned int l) {
        return std::pow(lane(x, l), lane(exponent, l));
      });
    }
#endif
    DTM_PACK_FUNCTION(cbrt)
    DTM_PACK_FUNCTION(cos)
    DTM_PACK_FUNCTION(exp)
    DTM_PACK_FUNCTION(log)
    DTM_PACK_FUNCTION(sin)
    DTM_PACK_FUNCTION(tanh)
#undef DTM_PACK_FUNCTION
#undef DTM_FOR_EACH_WIDTH
#undef DTM_VECTOR_POWER
#undef DTM_VECTOR_FUNCTION

    template <unsigned int lanes>
    Pack<lanes>
    pow(const Pack<lanes> &x, const double exponent)
    {
      return exponent == 2 ? x * x : power(x, Pack<lanes>(exponent));
    }

    template <unsigned int lanes>
    Pack<lanes>
    abs(const Pack<lanes> &x)
    {
      return max(x, -x);
    }

    template <unsigned int lanes>
    using Lanes = std::integral_constant<unsigned int, lanes>;

    /** Calls `function()` with all of it inlined and compiled for the lanes. */
    template <typename Function>
    [[gnu::flatten]] void
    compiled_for(Lanes<2>, const Function &function)
    {
      function();
    }

#ifdef __x86_64__
    template <typename Function>
    [[gnu::flatten]] DTM_AVX2 void
    compiled_for(Lanes<4>, const Function &function)
    {
      function();
    }

    template <typename Function>
    [[gnu::flatten]] DTM_AVX512 void
    compiled_for(Lanes<8>, const Function &function)
    {
      function();
    }
#endif

    /** Calls `function(Lanes<n>())` for the lanes of the instruction set. */
    template <typename Function>
    auto
    with_lanes([[maybe_unused]] const InstructionSet set,
               const Function                       &function)
    {
#ifdef __x86_64__
      if (set == InstructionSet::avx512)
        return function(Lanes<8>());
      if (set == InstructionSet::avx2)
        return function(Lanes<4>());
#endif
      return function(Lanes<2>());
    }

    /** The same, with @p function compiled for that instruction set. */
    template <typename Function>
    void
    with_instruction_set(const InstructionSet set, const Function &function)
    {
      with_lanes(set, [&](const auto lanes) {
        compiled_for(lanes, [&] { function(lanes); });
      });
    }
  } // namespace internal
} // namespace dtm
