// SPDX-License-Identifier: LGPL-2.1-or-later

// Formulas at several points at once agree with muParser at each.

#include <dtm/base/expression.h>

#include "tests.h"

using namespace tests;

namespace
{
  void
  test(const std::string &text, const unsigned int n_values = 1)
  {
    const Expression formula(text, {"x", "y", "a", "b"}, n_values, "The test");
    Worst            error;
    for (unsigned int n = 1; n <= 19; ++n)
      {
        const Matrix    x = random_matrix(n, 2);
        const Parameter mu{random_number(), 2};
        Matrix          found(n, n_values);
        formula.values_at(x.data(), 2, n, mu, found.data());
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int f = 0; f < n_values; ++f)
            {
              const double expected =
                formula({x(i, 0), x(i, 1), mu[0], mu[1]}, f);
              if (!(std::isnan(expected) && std::isnan(found(i, f))))
                error(std::abs(found(i, f) - expected) /
                      (1 + std::abs(expected)));
            }
      }
    check_below(text.substr(0, 70), error.value, 1e-14);
  }
} // namespace

int
main()
{
  test("2 * pi");
  test("a");
  test("3 * x - 2 + y / 4 - (a - x) / (b + y)");
  test("-x^2 + y^3 - a^4 + (x + y)^2 + (x - y)^3 + b^x + +y");
  test("x^0.5 + 2^(x < 0 ? y : 2)");
  test("sin(x) * cos(3 * y) + exp(-a * x) - tanh(y) + abs(x)");
  test("log(b + x) + ln(b + y) + log10(b - x) + log2(b - y)");
  test("atan2(y, x) + tan(x) + sinh(y) + sign(x) + rint(5 * y)");
  test("min(x, y, a) + max(x, 0) + sum(x, y, a) * avg(x, b)");
  test("x < 0 ? 1 : sqrt(x)");
  test("x < 0 ? (y > a ? 1 : 2) : y <= 0 ? 3 : 4");
  test("(x >= 0 && y > 0) + 2 * (x > y || a > 0) + 4 * (b == 2) + (x != y)");
  test("x * y, a, sqrt(y)", 3);

  // Too deep for the registers' stack, so muParser takes it.
  std::string deep;
  for (unsigned int k = 0; k < 80; ++k)
    deep += "y - (";
  test(deep + "x" + std::string(80, ')'));

  for (const char *text : {"a * sin(x) - (b - 1) * y^2 / 3",
                           "x < 0 ? -a : 2 * b + 1",
                           "x",
                           "a * b",
                           "x / a",
                           "a^2",
                           "abs(a) * x",
                           "a < 0 ? x : y",
                           "x * (a + 1) * (y + a)"})
    std::cout
      << text << " is affine: "
      << Expression(text, {"x", "y", "a", "b"}, 1, "f").is_affine_from(2)
      << std::endl;
}
