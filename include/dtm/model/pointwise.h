// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>
#include <dtm/detail/dual.h>
#include <dtm/model/point_tensor.h>

#include <array>
#include <limits>
#include <string>
#include <vector>

namespace dtm
{
  /**
   * A quadrature point of the deformed cell, or of one of its boundary faces. A
   * `Real` is a `double`, or holds one for each of several points.
   */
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

    /**
     * Runs ordinary code here: `function(position, material_id)` takes a
     * `std::array<double, dim>` and an `unsigned int`, and gives a `double`.
     */
    template <typename Function>
    Real
    evaluate(const Function &function) const
    {
      if constexpr (std::is_same_v<Real, double>)
        return function(position, unsigned(material_id));
      else
        return Real::generate([&](const unsigned int l) -> double {
          std::array<double, dim> x{};
          for (unsigned int d = 0; d < dim; ++d)
            x[d] = lane(position[d], l);
          return function(x, unsigned(lane(material_id, l)));
        });
    }

    /** The same, and cheaper, for a `function(material_id)`. */
    template <typename Function>
    Real
    evaluate_by_material(const Function &function) const
    {
      if constexpr (std::is_same_v<Real, double>)
        return function(unsigned(material_id));
      else
        {
          double value = 0;
          return Real::generate([&](const unsigned int l) {
            if (l == 0 || lane(material_id, l) != lane(material_id, l - 1))
              value = function(unsigned(lane(material_id, l)));
            return value;
          });
        }
    }

    /**
     * The same for code that takes all the points at hand in one call, as
     * Expression::values_at() does: `function(x, material_ids, n, values)`. The
     * three arrays are of `double`s, n is at most 8, and `x[d * n + i]` is
     * coordinate d of point i.
     */
    template <typename Function>
    Real
    evaluate_together(const Function &function) const
    {
      Real values = 0.;
      function(reinterpret_cast<const double *>(position.data()),
               reinterpret_cast<const double *>(&material_id),
               internal::n_lanes<Real>,
               reinterpret_cast<double *>(&values));
      return values;
    }

    const std::array<Real, dim> &position;

    /** Entry [e][d] is d xi_e / d x_d. */
    const Tensor &inverse_jacobian;

    /** From the deformed Problem::walls. NaN without any, and on a face. */
    const Real &wall_distance;

    /** The deformed cell's volume, to the power 1 / dim. */
    const Real &cell_size;

    const Real &material_id;

    bool is_simplex;

    /** In an Evolution, the time follows the parameters. */
    const Parameter &mu;

    /** On a boundary face: the outward unit normal of the deformed shape. */
    PointTensor<dim, Real> normal = {};

    /** On a boundary face: its id, which is the same for all points at hand. */
    unsigned int boundary_id = std::numeric_limits<unsigned int>::max();

    /** That of an Evolution's step, and else 0. */
    double time = 0;

    /** As CellView::rate_factor(): about 1 / dt, for a stabilisation that must
     * know the step. */
    double rate_factor = 0;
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

    /** Writes a tensor to the places `place(d)`. */
    template <int dim, typename Place>
    struct TensorTarget
    {
      template <typename Entry>
      TensorTarget &
      operator=(const PointTensor<dim, Entry> &tensor)
      {
        for (unsigned int d = 0; d < dim; ++d)
          place(d) = tensor[d];
        return *this;
      }

      template <typename Entry>
      void
      operator+=(const PointTensor<dim, Entry> &tensor)
      {
        for (unsigned int d = 0; d < dim; ++d)
          place(d) += tensor[d];
      }

      template <typename Entry>
      void
      operator-=(const PointTensor<dim, Entry> &tensor)
      {
        *this += -tensor;
      }

      Place place;
    };

    template <int dim, typename Place>
    TensorTarget<dim, Place>
    tensor_target(const Place &place)
    {
      return {place};
    }

    /** What a member of PointwisePhysics returns unless it is hidden. */
    struct NotWritten
    {
    };
  } // namespace internal

  /**
   * The solution at a point, with derivatives in the deformed coordinates. A
   * vector field is named by the first of its `dim` components. Second
   * derivatives need PointwisePhysics::uses_hessians, and rates `uses_rates`.
   */
  template <int          dim,
            unsigned int n_components,
            bool         has_hessians,
            typename NumberType,
            bool has_rates = false>
  struct PointState
  {
    using Number = NumberType;

    const Number &
    value(const unsigned int component) const
    {
      return slots[component][0];
    }

    /** The derivative by the time that Evolution::order names. It is 0 in a
     * steady problem. */
    const Number &
    rate(const unsigned int component) const
    {
      static_assert(has_rates, "Set uses_rates in the physics.");
      return rates[component];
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

    PointTensor<dim, Number>
    gradient(const unsigned int component) const
    {
      return point_tensor<dim>(
        [&](const unsigned int d) { return gradient(component, d); });
    }

    Number
    laplacian(const unsigned int component) const
    {
      return internal::sum_over<dim>(
        [&](const unsigned int d) { return hessian(component, d, d); });
    }

    PointTensor<dim, Number>
    vector(const unsigned int first) const
    {
      return point_tensor<dim>(
        [&](const unsigned int i) { return value(first + i); });
    }

    PointTensor<dim, Number>
    vector_rate(const unsigned int first) const
    {
      return point_tensor<dim>(
        [&](const unsigned int i) { return rate(first + i); });
    }

    /** Entry [i][d] is d u_i / d x_d. */
    PointTensor<dim, PointTensor<dim, Number>>
    vector_gradient(const unsigned int first) const
    {
      return point_tensor<dim>(
        [&](const unsigned int i) { return gradient(first + i); });
    }

    PointTensor<dim, Number>
    vector_laplacian(const unsigned int first) const
    {
      return point_tensor<dim>(
        [&](const unsigned int i) { return laplacian(first + i); });
    }

    Number
    divergence(const unsigned int first) const
    {
      return internal::sum_over<dim>(
        [&](const unsigned int i) { return gradient(first + i, i); });
    }

    PointTensor<dim, Number>
    gradient_of_divergence(const unsigned int first) const
    {
      return point_tensor<dim>([&](const unsigned int d) {
        return internal::sum_over<dim>(
          [&](const unsigned int i) { return hessian(first + i, i, d); });
      });
    }

    std::array<std::array<Number, internal::n_slots(dim, has_hessians)>,
               n_components>
                                                     slots;
    std::array<Number, has_rates ? n_components : 0> rates = {};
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

    /** Takes a vector by `=`, `+=` or `-=`. */
    auto
    flux(const unsigned int component)
    {
      return internal::tensor_target<dim>(
        [this, component](const unsigned int d) -> Number & {
          return flux(component, d);
        });
    }

    /** The same, for the vector field that begins at component @p first. */
    auto
    vector_source(const unsigned int first)
    {
      return internal::tensor_target<dim>(
        [this, first](const unsigned int i) -> Number & {
          return source(first + i);
        });
    }

    /** Takes a matrix, such as a stress: row i is the flux of component i. */
    auto
    vector_flux(const unsigned int first)
    {
      return internal::tensor_target<dim>(
        [this, first](const unsigned int i) { return flux(first + i); });
    }

    std::array<std::array<Number, 1 + dim>, n_components> slots;
  };

  /**
   * The base of a weak form that is written once, at a quadrature point. From
   * it make_kernel() derives the cell kernel, its Jacobian and the tuned path.
   *
   * The residual is the integral of `source . v + flux : grad v` over the
   * cells, plus another over the boundary. This one is -Laplace u + mu u^2 = 1,
   * with du/dn = -u wherever no value is prescribed:
   * @code
   * struct Reaction : dtm::PointwisePhysics<2, 1>
   * {
   *   template <typename Point, typename State, typename Terms>
   *   void residual(const Point &point, const State &u, Terms &terms) const
   *   {
   *     terms.source(0) = point.mu[0] * u.value(0) * u.value(0) - 1.;
   *     terms.flux(0)   = u.gradient(0);
   *   }
   *
   *   template <typename Point, typename State, typename Terms>
   *   void boundary_residual(const Point &, const State &u, Terms &terms) const
   *   {
   *     terms.source(0) = u.value(0);
   *   }
   * };
   * @endcode
   * The arguments are a PointData, a PointState and a PointTerms. Several
   * threads call these members at once.
   *
   * A number may hold several points and derivatives. So branch with `select`,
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

    /** Whether it asks for PointState::rate(). It then couples the values too.
     */
    static constexpr bool uses_rates = false;

    /** If false, the position inside a cell may be NaN. */
    static constexpr bool uses_position = true;

    /** Whether residual()'s flux ignores the values, and its source all of u.
     */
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

    /** Sets `integrands[i]` for each output. They start as zero. */
    template <typename Point, typename State, typename Integrands>
    void
    outputs(const Point & /*point*/,
            const State & /*u*/,
            Integrands & /*integrands*/) const
    {
    }

    /** The terms on a boundary face, where the point has a normal and an id. */
    template <typename Point, typename State, typename Terms>
    internal::NotWritten
    boundary_residual(const Point & /*point*/,
                      const State & /*u*/,
                      Terms & /*terms*/) const
    {
      return {};
    }

    /** The same for the boundary's part of each output. */
    template <typename Point, typename State, typename Integrands>
    internal::NotWritten
    boundary_outputs(const Point & /*point*/,
                     const State & /*u*/,
                     Integrands & /*integrands*/) const
    {
      return {};
    }

    /** Whether those two are called on the faces with this id. */
    bool
    acts_on_boundary(unsigned int /*boundary_id*/) const
    {
      return true;
    }
  };
} // namespace dtm
