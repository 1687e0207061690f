// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>

#include <array>
#include <functional>

#include "outline.h"

// The formulas and constants are those of Jacobs, Ward and Pinkerton (NACA
// Report 460), and of Jacobs and Pinkerton (NACA Report 537).
namespace polar
{
  namespace
  {
    /** The height and the slope at x. */
    using CamberLine = std::function<std::pair<double, double>(double)>;

    CamberLine
    four_digit_line(const double camber, const double crest)
    {
      return [=](const double x) {
        const double width = x < crest ? crest : 1 - crest;
        const double along = (x - crest) / width;
        return std::pair(camber * (1 - along * along),
                         -2 * camber * along / width);
      };
    }

    CamberLine
    five_digit_line(const int lift_digit, const int crest_digit)
    {
      constexpr std::array joints{0.058, 0.126, 0.2025, 0.29, 0.391};
      constexpr std::array factors{361.4, 51.64, 15.957, 6.643, 3.23};
      const double         r = joints.at(crest_digit - 1);
      const double         k = factors.at(crest_digit - 1) * lift_digit / 12;
      return [=](const double x) {
        const double ahead = std::min(x - r, 0.);
        return std::pair(k * (std::pow(ahead, 3) + r * r * r * (1 - x)),
                         k * (3 * ahead * ahead - r * r * r));
      };
    }

    CamberLine
    camber_line(const std::string &digits)
    {
      const auto digit = [&](const std::size_t i) { return digits[i] - '0'; };
      if (digits.size() == 4)
        {
          dtm::InputError::unless(digit(0) == 0 || digit(1) > 0,
                                  "a cambered profile needs the place of its "
                                  "crest, from 1 to 9, as the second digit.");
          return four_digit_line(digit(0) / 100., digit(1) / 10.);
        }
      dtm::InputError::unless(
        digit(1) >= 1 && digit(1) <= 5 && digit(2) == 0,
        "of five digits, the second must be 1 to 5 and the third 0, as in "
        "23012. Give any other profile as Profile/File.");
      return five_digit_line(digit(0), digit(1));
    }
  } // namespace

  Outline
  naca_outline(const std::string &digits)
  {
    dtm::InputError::unless(
      (digits.size() == 4 || digits.size() == 5) &&
        digits.find_first_not_of("0123456789") == std::string::npos,
      "it must have four or five digits, such as 0012 or 23012. Give any other "
      "profile as Profile/File.");
    const double thickness = std::stoi(digits.substr(digits.size() - 2)) / 100.;
    dtm::InputError::unless(
      thickness > 0,
      "its last two digits, the thickness, must be at least 01.");
    const CamberLine line = camber_line(digits);

    constexpr int n = 100;
    Outline       outline;
    outline.name = "NACA " + digits;
    outline.nose = n;
    for (int i = n; i >= -n; --i)
      {
        const double root = std::sin(M_PI / 2 * std::abs(i) / n),
                     x    = root * root;
        const double half =
          5 * thickness *
          (0.2969 * root -
           x * (0.126 + x * (0.3516 - x * (0.2843 - x * 0.1015))));
        const auto [height, slope] = line(x);
        outline.points.push_back(
          {Complex(x, height) + std::polar(1., std::atan(slope)) *
                                  Complex(0, i > 0 ? half : -half),
           static_cast<unsigned int>(n - i + 1)});
      }
    return outline;
  }
} // namespace polar
