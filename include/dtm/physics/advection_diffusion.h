// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/physics/diffusion.h>

namespace dtm
{
  /**
   * -k Laplace u + b . grad u = f, with the streamline term alpha h R(u) b /
   * |b| . grad v of SUPG. R is the strong residual, and h the deformed cell's
   * size. The output `integral` is that of u.
   *
   * The wind b gives a `std::array`, and the source f a number. Both are
   * callables of a PointData, written for any number type.
   */
  template <int dim, typename Wind, typename Source>
  struct AdvectionDiffusion : PointwisePhysics<dim, 1>
  {
    static constexpr bool         is_linear     = true;
    static constexpr bool         uses_hessians = true;
    static constexpr unsigned int n_outputs     = 1;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      const auto b =
        point_tensor<dim>([given = wind(point)](const unsigned int d) {
          return typename Point::Real(given[d]);
        });
      const auto direction = b / sqrt(b.norm_square() + 1e-300);

      terms.source(0)   = b * u.gradient(0) - source(point);
      const auto strong = terms.source(0) - diffusivity * u.laplacian(0);
      terms.flux(0)     = diffusivity * u.gradient(0) +
                      strong * (alpha * point.cell_size * direction);
    }

    std::vector<std::string>
    output_names() const
    {
      return {"integral"};
    }

    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point & /*point*/,
            const State &u,
            Integrands  &integrands) const
    {
      integrands[0] = u.value(0);
    }

    Wind   wind;
    Source source;
    double alpha;
    double diffusivity;
  };

  /**
   * An AdvectionDiffusion, with the types of its callables deduced. An
   * @p alpha of 0 is Galerkin's method, and 0.5 over the degree suits a strong
   * wind.
   * @code
   * problem.kernel = make_kernel(advection_diffusion<2>(
   *   [](const auto &point) { return std::array{point.mu[0], 1.}; },
   *   Constant{1}, 0.25, 1e-3));
   * @endcode
   */
  template <int dim, typename Wind, typename Source>
  AdvectionDiffusion<dim, Wind, Source>
  advection_diffusion(Wind         wind,
                      Source       source,
                      const double alpha,
                      const double diffusivity = 1)
  {
    return {{}, std::move(wind), std::move(source), alpha, diffusivity};
  }
} // namespace dtm
