// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/physics/diffusion.h>

// Two ways to give a steady weak form the term of an Evolution.
namespace dtm
{
  /** Pointwise physics, with the further term `density * rate . v`. */
  template <typename Physics, typename Density = Constant>
  struct WithMass : Physics
  {
    static constexpr bool uses_rates = true;
    static constexpr bool uses_position =
      Physics::uses_position || !std::is_same_v<Density, Constant>;

    template <typename Point, typename State, typename Terms>
    void
    residual(const Point &point, const State &u, Terms &terms) const
    {
      Physics::residual(point, u, terms);
      const auto here = mass_density(point);
      for (unsigned int c = 0; c < Physics::n_components; ++c)
        terms.source(c) += here * u.rate(c);
    }

    Density mass_density;
  };

  /**
   * A WithMass, with its types deduced. The @p density is a callable of a
   * PointData: a heat capacity for each unit of volume, or a solid's density.
   * @code
   * problem.kernel = make_kernel(with_mass(diffusion<2>(), Constant{3.9e6}));
   * @endcode
   */
  template <typename Physics, typename Density = Constant>
  WithMass<Physics, Density>
  with_mass(Physics physics, Density density = {1})
  {
    return {std::move(physics), std::move(density)};
  }

  /**
   * The kernel M rate + r(u). The matrix of the linear kernel @p mass is M,
   * which may have no row for a pressure. The residual and the outputs are
   * those of the @p steady kernel.
   * @code
   * problem.kernel = make_transient_kernel<2>(
   *   make_linear_kernel<2>(mass), make_linear_kernel<2>(stiffness));
   * @endcode
   * @throws InputError if one is null, or the mass is not linear or has terms
   * on interior faces.
   */
  template <int dim>
  std::shared_ptr<const CellKernel<dim>>
  make_transient_kernel(std::shared_ptr<const CellKernel<dim>> mass,
                        std::shared_ptr<const CellKernel<dim>> steady);
} // namespace dtm
