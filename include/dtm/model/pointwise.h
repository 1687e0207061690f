// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/dual.h>
#include <dtm/base/parameters.h>

#include <array>
#include <string>
#include <vector>

namespace dtm
{
  namespace internal
  {
    /** The sum of `term(d)` over the directions. */
    template <int dim, typename Term>
    auto
    sum_over(const Term &term)
    {
      auto sum = term(0U);
      for (unsigned int d = 1; d < dim; ++d)
        sum += term(d);
      return sum;
    }
  } // namespace internal

  /** A quadrature point of the deformed cell. */
  template <int dim, typename RealType>
  struct PointData
  {
    using Real   = RealType;
    using Tensor = std::array<std::array<Real, dim>, dim>;

    /**
     * The tensor G for which v . G v is (|v| / the cell's extent along v)^2. It
     * is the same for every numbering of the cell's vertices. On a regular
     * cell, it is I / h^2 with h^dim the volume, or for a simplex dim! times
     * that.
     */
    Tensor
    metric() const
    {
      // The identity plus a matrix of ones makes the unit simplex regular.
      const double scale      = is_simplex ? std::pow(dim + 1., -1. / dim) : 1.;
      const auto   column_sum = [&](const unsigned int d) {
        return internal::sum_over<dim>(
          [&](const auto k) { return inverse_jacobian[k][d]; });
      };
      Tensor result;
      for (unsigned int d = 0; d < dim; ++d)
        for (unsigned int e = 0; e < dim; ++e)
          result[d][e] =
            scale * (internal::sum_over<dim>([&](const auto k) {
                       return inverse_jacobian[k][d] * inverse_jacobian[k][e];
                     }) +
                     (is_simplex ? 1. : 0.) * column_sum(d) * column_sum(e));
      return result;
    }

    const std::array<Real, dim> &position;

    /** Entry [e][d] is d xi_e / d x_d. */
    const Tensor &inverse_jacobian;

    /** From the deformed Problem::walls; NaN if there are none. */
    const Real &wall_distance;

    /** The deformed cell's volume, to the power 1 / dim. */
    const Real &cell_size;

    const Real &material_id;

    bool is_simplex;

    const Parameter &mu;
  };

  namespace internal
  {
    /** How many numbers a value, a gradient and perhaps a Hessian take. */
    constexpr unsigned int
    n_slots(const int dim, const bool with_hessian)
    {
      return 1 + dim + (with_hessian ? dim * (dim + 1) / 2 : 0);
    }

    /** The place of (d, e) among a symmetric matrix's distinct entries. */
    constexpr unsigned int
    symmetric_index(const int dim, const unsigned int d, const unsigned int e)
    {
      const unsigned int row = d < e ? d : e;
      return row * (2 * dim - row - 1) / 2 + (d < e ? e : d);
    }
  } // namespace internal

  /** The solution at a point, with derivatives in the deformed coordinates. */
  template <int          dim,
            unsigned int n_components,
            bool         has_hessians,
            typename NumberType>
  struct PointState
  {
    using Number = NumberType;

    const Number &
    value(const unsigned int component) const
    {
      return slots[component][0];
    }

    const Number &
    gradient(const unsigned int component, const unsigned int d) const
    {
      return slots[component][1 + d];
    }

    const Number &
    hessian(const unsigned int component,
            const unsigned int d,
            const unsigned int e) const
    {
      static_assert(has_hessians, "Set uses_hessians in the physics.");
      return slots[component][1 + dim + internal::symmetric_index(dim, d, e)];
    }

    std::array<std::array<Number, internal::n_slots(dim, has_hessians)>,
               n_components>
      slots;
  };

  /** The integrand source . v + flux : grad v. Both start as zero. */
  template <int dim, unsigned int n_components, typename Number>
  struct PointTerms
  {
    PointTerms()
    {
      for (auto &component : slots)
        for (auto &slot : component)
          slot = 0.;
    }

    Number &
    source(const unsigned int component)
    {
      return slots[component][0];
    }

    Number &
    flux(const unsigned int component, const unsigned int d)
    {
      return slots[component][1 + d];
    }

    std::array<std::array<Number, 1 + dim>, n_components> slots;
  };

  /**
   * The base of a weak form that is written once, at a quadrature point. From
   * it make_kernel() derives the cell kernel, its Jacobian and the tuned path.
   * @code
   * struct Reaction : dtm::PointwisePhysics<2, 1>
   * {
   *   template <typename Point, typename State, typename Terms>
   *   void residual(const Point &point, const State &u, Terms &terms) const
   *   {
   *     terms.source(0) = point.mu[0] * u.value(0) * u.value(0) - 1.;
   *     for (unsigned int d = 0; d < 2; ++d)
   *       terms.flux(0, d) = u.gradient(0, d);
   *   }
   * };
   * @endcode
   * A number may hold several cells and derivatives. So branch with `select`,
   * and call `min`, `max`, `abs`, `sqrt`, `cbrt`, `pow`, `exp`, `log`, `sin`,
   * `cos` and `tanh` without `std::`. Hide the members below to change them.
   */
  template <int dimension, unsigned int components>
  struct PointwisePhysics
  {
    static constexpr int          dim          = dimension;
    static constexpr unsigned int n_components = components;

    /** As in CellKernel. */
    static constexpr bool is_linear    = false;
    static constexpr bool is_symmetric = false;

    static constexpr bool uses_hessians = false;

    /** If false, the tuned path gives NaN as the position. */
    static constexpr bool uses_position = true;

    /** Whether the flux ignores the values, and the source the whole state. */
    static constexpr bool couples_gradients_only = false;

    static constexpr unsigned int n_outputs = 0;

    std::vector<std::string>
    output_names() const
    {
      return {};
    }

    /** As CellKernel::pseudo_time_rates(). Here the numbers are `double`s. */
    template <typename Point, typename State>
    double
    pseudo_time_rate(const Point &point,
                     const State & /*u*/,
                     unsigned int /*component*/) const
    {
      return 1 / (point.cell_size * point.cell_size);
    }

    /** Sets `integrands[i]` for each output. */
    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point & /*point*/,
            const State & /*u*/,
            Integrands & /*integrands*/) const
    {
    }
  };
} // namespace dtm
