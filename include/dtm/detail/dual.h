// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/simd.h>

#include <array>

namespace dtm::internal
{
  /**
   * A value with its derivatives in @p n directions: forward differentiation.
   * Sacado cannot branch lane by lane, which a Pack as @p Real needs.
   */
  template <typename Real, unsigned int n>
  struct Dual
  {
    Real                value;
    std::array<Real, n> derivative;

    Dual() = default;

    explicit Dual(const Real &constant)
    {
      *this = constant;
    }

    Dual &
    operator=(const Real &constant)
    {
      value = constant;
      for (unsigned int i = 0; i < n; ++i)
        derivative[i] = 0.;
      return *this;
    }

    /** The number with this @p value and the derivatives `slope(i)`. */
    template <typename Slope>
    static Dual
    make(const Real &value, const Slope &slope)
    {
      Dual result;
      result.value = value;
      for (unsigned int i = 0; i < n; ++i)
        result.derivative[i] = slope(i);
      return result;
    }

    /** f(this number), given f and f' at its value. */
    Dual
    chain(const Real &f, const Real &slope) const
    {
      return make(f, [&](const auto i) { return slope * derivative[i]; });
    }

    friend Dual
    operator-(const Dual &a)
    {
      return make(-a.value, [&](const auto i) { return -a.derivative[i]; });
    }

    friend Dual
    operator+(const Dual &a, const Dual &b)
    {
      return make(a.value + b.value, [&](const auto i) {
        return a.derivative[i] + b.derivative[i];
      });
    }

    friend Dual
    operator+(const Dual &a, const Real &b)
    {
      return make(a.value + b, [&](const auto i) { return a.derivative[i]; });
    }

    friend Dual
    operator+(const Real &a, const Dual &b)
    {
      return b + a;
    }

    friend Dual
    operator-(const Dual &a, const Dual &b)
    {
      return make(a.value - b.value, [&](const auto i) {
        return a.derivative[i] - b.derivative[i];
      });
    }

    friend Dual
    operator-(const Dual &a, const Real &b)
    {
      return a + -b;
    }

    friend Dual
    operator-(const Real &a, const Dual &b)
    {
      return make(a - b.value, [&](const auto i) { return -b.derivative[i]; });
    }

    friend Dual
    operator*(const Dual &a, const Dual &b)
    {
      return make(a.value * b.value, [&](const auto i) {
        return a.value * b.derivative[i] + a.derivative[i] * b.value;
      });
    }

    friend Dual
    operator*(const Dual &a, const Real &b)
    {
      return a.chain(a.value * b, b);
    }

    friend Dual
    operator*(const Real &a, const Dual &b)
    {
      return b * a;
    }

    friend Dual
    operator/(const Dual &a, const Dual &b)
    {
      const Real inverse  = 1. / b.value;
      const Real quotient = a.value * inverse;
      return make(quotient, [&](const auto i) {
        return (a.derivative[i] - quotient * b.derivative[i]) * inverse;
      });
    }

    friend Dual
    operator/(const Dual &a, const Real &b)
    {
      return a * (1. / b);
    }

    friend Dual
    operator/(const Real &a, const Dual &b)
    {
      const Real inverse = 1. / b.value;
      return b.chain(a * inverse, -a * inverse * inverse);
    }

    template <typename Other>
    Dual &
    operator+=(const Other &b)
    {
      return *this = *this + b;
    }

    template <typename Other>
    Dual &
    operator-=(const Other &b)
    {
      return *this = *this - b;
    }

    template <typename Other>
    Dual &
    operator*=(const Other &b)
    {
      return *this = *this * b;
    }

    template <typename Other>
    Dual &
    operator/=(const Other &b)
    {
      return *this = *this / b;
    }

#define DTM_DUAL_COMPARISON(op)                                                \
  friend auto operator op(const Dual &a, const Dual &b)                        \
  {                                                                            \
    return a.value op b.value;                                                 \
  }                                                                            \
  friend auto operator op(const Dual &a, const Real &b)                        \
  {                                                                            \
    return a.value op b;                                                       \
  }                                                                            \
  friend auto operator op(const Real &a, const Dual &b)                        \
  {                                                                            \
    return a op b.value;                                                       \
  }
    DTM_DUAL_COMPARISON(<)
    DTM_DUAL_COMPARISON(<=)
    DTM_DUAL_COMPARISON(>)
    DTM_DUAL_COMPARISON(>=)
#undef DTM_DUAL_COMPARISON

    using Condition = decltype(std::declval<Real>() < std::declval<Real>());

    friend Dual
    select(const Condition &condition, const Dual &a, const Dual &b)
    {
      return make(select(condition, a.value, b.value), [&](const auto i) {
        return select(condition, a.derivative[i], b.derivative[i]);
      });
    }

    friend Dual
    select(const Condition &condition, const Dual &a, const Real &b)
    {
      return select(condition, a, Dual(b));
    }

    friend Dual
    select(const Condition &condition, const Real &a, const Dual &b)
    {
      return select(condition, Dual(a), b);
    }

    friend Dual
    min(const Dual &a, const Dual &b)
    {
      return select(b < a, b, a);
    }

    friend Dual
    min(const Dual &a, const Real &b)
    {
      return select(b < a, b, a);
    }

    friend Dual
    max(const Dual &a, const Dual &b)
    {
      return select(a < b, b, a);
    }

    friend Dual
    max(const Dual &a, const Real &b)
    {
      return select(a < b, b, a);
    }

    friend Dual
    abs(const Dual &a)
    {
      return select(a < 0., -a, a);
    }

    friend Dual
    sqrt(const Dual &a)
    {
      const Real root = sqrt(a.value);
      return a.chain(root, 0.5 / root);
    }

    friend Dual
    cbrt(const Dual &a)
    {
      const Real root = cbrt(a.value);
      return a.chain(root, 1. / (3. * root * root));
    }

    friend Dual
    pow(const Dual &a, const double exponent)
    {
      return a.chain(pow(a.value, exponent),
                     exponent * pow(a.value, exponent - 1));
    }

    friend Dual
    exp(const Dual &a)
    {
      const Real power = exp(a.value);
      return a.chain(power, power);
    }

    friend Dual
    log(const Dual &a)
    {
      return a.chain(log(a.value), 1. / a.value);
    }

    friend Dual
    sin(const Dual &a)
    {
      return a.chain(sin(a.value), cos(a.value));
    }

    friend Dual
    cos(const Dual &a)
    {
      return a.chain(cos(a.value), -sin(a.value));
    }

    friend Dual
    tanh(const Dual &a)
    {
      const Real t = tanh(a.value);
      return a.chain(t, 1. - t * t);
    }
  };
} // namespace dtm::internal
