// SPDX-License-Identifier: LGPL-2.1-or-later

// Dual numbers agree with differences, and each lane with a plain double.

#include <dtm/detail/dual.h>

#include "tests.h"

using namespace tests;

namespace
{
  template <typename Number>
  Number
  every_operation(const Number &x, const Number &y)
  {
    Number z =
      sqrt(x * x + 1.) / (2. + sin(y)) - 3. / exp(x) + log(2. - y) * cos(x);
    z += select(x > y && !(y >= 0.5), cbrt(x + 2.), tanh(-y));
    z -= select(x <= -0.5 || y < -0.5, pow(x + 2., 1.7), 0.25 * y);
    z *= max(x, y) - min(x, 0.1) + abs(y);
    z /= 3. + max(y, 0.2) - min(x, y) / 4.;
    return z;
  }
} // namespace

int
main()
{
  Worst value_error;
  Worst slope_error;
  for (const auto set : instruction_sets())
    for (unsigned int trial = 0; trial < 50; ++trial)
      with_instruction_set(set, [&](const auto lanes) {
        using Real = Pack<decltype(lanes)::value>;
        Dual<Real, 2> x(Real::generate([](auto) { return random_number(); }));
        Dual<Real, 2> y(Real::generate([](auto) { return random_number(); }));
        x.derivative[0] = y.derivative[1] = 1.;
        const auto z                      = every_operation(x, y);
        for (unsigned int l = 0; l < lanes; ++l)
          {
            const double a = lane(x.value, l), b = lane(y.value, l), h = 1e-6;
            value_error(std::abs(lane(z.value, l) - every_operation(a, b)));
            slope_error(
              std::abs(lane(z.derivative[0], l) -
                       (every_operation(a + h, b) - every_operation(a - h, b)) /
                         (2 * h)));
            slope_error(
              std::abs(lane(z.derivative[1], l) -
                       (every_operation(a, b + h) - every_operation(a, b - h)) /
                         (2 * h)));
          }
      });
  check_below("values", value_error.value, 1e-13);
  check_below("derivatives", slope_error.value, 1e-7);
}
