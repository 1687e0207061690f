// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/dual.h>

/**
 * The closure of Spalart and Allmaras, without trip and f_t2, and with the
 * branch for negative values of Allmaras, Johnson and Spalart (2012). Its
 * unknown is nu-tilde, here `nt`; `nu` is the molecular viscosity.
 */
namespace dtm::internal::spalart_allmaras
{
  constexpr double cb1   = 0.1355;
  constexpr double cb2   = 0.622;
  constexpr double sigma = 2. / 3;
  constexpr double kappa = 0.41;
  constexpr double cw1   = cb1 / (kappa * kappa) + (1 + cb2) / sigma;
  constexpr double cw2   = 0.3;
  constexpr double cw3   = 2;
  constexpr double cv1   = 7.1;
  constexpr double ct3   = 1.2;
  constexpr double c2    = 0.7;
  constexpr double c3    = 0.9;
  constexpr double cn1   = 16;

  template <typename Number>
  Number
  cube(const Number &x)
  {
    return x * x * x;
  }

  /** A function of nu-tilde, and its derivative for the strong residual. */
  template <typename Number>
  struct Coefficient
  {
    Number value;
    Number slope;
  };

  /** nt f_v1, and 0 for negative nt. */
  template <typename Number>
  Coefficient<Number>
  eddy_viscosity(const Number &nt, const double nu)
  {
    const Number chi3 = cube(max(nt, 0.) * (1 / nu));
    const Number fv1  = chi3 / (chi3 + cube(cv1));
    return {nt * fv1, fv1 * (4. - 3. * fv1)};
  }

  /** (nu + nt f_n) / sigma, where f_n is 1 for positive nt. */
  template <typename Number>
  Coefficient<Number>
  diffusivity(const Number &nt, const double nu)
  {
    const Number chi3 = cube(min(nt, 0.) * (1 / nu));
    const Number fn   = (cn1 + chi3) / (cn1 - chi3);
    return {(nu + nt * fn) * (1 / sigma),
            (fn + 1.5 * (fn * fn - 1.)) * (1 / sigma)};
  }

  /** Production less destruction, at the distance @p d from the wall. */
  template <typename Number, typename Real>
  Number
  net_production(const Number &nt,
                 const Number &vorticity,
                 const Real   &d,
                 const double  nu)
  {
    // Each branch is evaluated in every lane, so neither may see the other's
    // nt.
    const Number positive = max(nt, 0.);
    const Number chi      = positive * (1 / nu);
    const Number chi3     = cube(chi);
    const Number fv2      = 1. - chi / (1. + chi * chi3 / (chi3 + cube(cv1)));
    const Number mixing_rate = positive / (kappa * kappa * d * d);
    const Number sb          = fv2 * mixing_rate;
    const Number low         = min(sb, -c2 * vorticity);
    const Number st =
      vorticity + select(sb >= -c2 * vorticity,
                         sb,
                         vorticity * (c2 * c2 * vorticity + c3 * low) /
                           ((c3 - 2 * c2) * vorticity - low));

    const Number     r     = min(mixing_rate / st, 10.);
    const Number     g     = r + cw2 * (cube(r * r) - r);
    constexpr double cw3_6 = cw3 * cw3 * cw3 * cw3 * cw3 * cw3;
    const Number     fw = g * cbrt(sqrt((1 + cw3_6) / (cube(g * g) + cw3_6)));

    const Number wall_term = nt * nt * (cw1 / (d * d));
    return select(nt >= 0.,
                  cb1 * st * nt - fw * wall_term,
                  cb1 * (1 - ct3) * vorticity * nt + wall_term);
  }
} // namespace dtm::internal::spalart_allmaras
