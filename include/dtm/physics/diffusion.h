// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/make_kernel.h>

namespace dtm
{
  /** A coefficient that is the same everywhere. */
  struct Constant
  {
    double value;

    template <typename Point>
    double
    operator()(const Point & /*point*/) const
    {
      return value;
    }
  };

  /**
   * -div(k grad u) = f, with the output `energy`: the integral of k |grad u|^2.
   *
   * The conductivity k and the source f are callables of a PointData, written
   * for any number type. By default this is Laplace's equation.
   * @code
   * problem.kernel = make_kernel(diffusion<2>(
   *   [](const auto &point) { return 1. + point.mu[0] * point.position[1]; },
   *   Constant{1}));
   * @endcode
   */
  template <int dim, typename Conductivity, typename Source>
  struct Diffusion : PointwisePhysics<dim, 1>
  {
    static constexpr bool is_linear              = true;
    static constexpr bool is_symmetric           = true;
    static constexpr bool couples_gradients_only = true;
    static constexpr bool uses_position =
      !std::is_same_v<Conductivity, Constant> ||
      !std::is_same_v<Source, Constant>;
    static constexpr unsigned int n_outputs = 1;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      terms.source(0) = -source(point);
      terms.flux(0)   = conductivity(point) * u.gradient(0);
    }

    std::vector<std::string>
    output_names() const
    {
      return {"energy"};
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point &point, const State &u, Integrands &integrands) const
    {
      integrands[0] = conductivity(point) * u.gradient(0).norm_square();
    }

    Conductivity conductivity;
    Source       source;
  };

  /** A Diffusion, with the types of its two coefficients deduced. */
  template <int dim,
            typename Conductivity = Constant,
            typename Source       = Constant>
  Diffusion<dim, Conductivity, Source>
  diffusion(Conductivity conductivity = {1}, Source source = {0})
  {
    return {{}, std::move(conductivity), std::move(source)};
  }
} // namespace dtm
