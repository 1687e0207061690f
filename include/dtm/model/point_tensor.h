// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <array>
#include <type_traits>
#include <utility>

namespace dtm
{
  template <int dim, typename Entry>
  struct PointTensor;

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

    template <typename T>
    inline constexpr bool is_point_tensor = false;

    template <int dim, typename Entry>
    inline constexpr bool is_point_tensor<PointTensor<dim, Entry>> = true;

    template <typename Function, unsigned int... d>
    auto
    tensor_from(const Function &entry,
                std::integer_sequence<unsigned int, d...>)
    {
      return PointTensor<sizeof...(d), std::decay_t<decltype(entry(0U))>>{
        {{entry(d)...}}};
    }
  } // namespace internal

  /** The vector with the entries `entry(d)`, or the matrix with those rows. */
  template <int dim, typename Function>
  auto
  point_tensor(const Function &entry)
  {
    return internal::tensor_from(
      entry, std::make_integer_sequence<unsigned int, dim>());
  }

  /** An array as a vector, such as `point.position`. */
  template <typename Number, std::size_t dim>
  auto
  point_tensor(const std::array<Number, dim> &entries)
  {
    return point_tensor<dim>([&](const unsigned int d) { return entries[d]; });
  }

  /** An array of rows as a matrix, such as `point.metric()`. */
  template <typename Number, std::size_t dim>
  auto
  point_tensor(const std::array<std::array<Number, dim>, dim> &rows)
  {
    return point_tensor<dim>(
      [&](const unsigned int d) { return point_tensor(rows[d]); });
  }

  /** The matrix with @p factor on its diagonal, as in a pressure's stress. */
  template <int dim, typename Number>
  auto
  identity_times(const Number &factor)
  {
    return point_tensor<dim>([&](const unsigned int d) {
      return point_tensor<dim>(
        [&](const unsigned int e) { return d == e ? factor : Number(0.); });
    });
  }

  /**
   * A vector of pointwise physics or, with vectors as its entries, a matrix. It
   * has the common operations of `dealii::Tensor`, for numbers that hold
   * several cells and derivatives. Kinds of number mix freely, so declare
   * results `auto`.
   * @code
   * const auto gradient = u.vector_gradient(0);
   * const auto strain   = 0.5 * (gradient + transpose(gradient));
   * terms.vector_flux(0) =
   *   2 * shear * strain + dtm::identity_times<dim>(lambda * trace(strain));
   * @endcode
   */
  template <int dim, typename Entry>
  struct PointTensor
  {
    std::array<Entry, dim> entries;

    const Entry &
    operator[](const unsigned int d) const
    {
      return entries[d];
    }

    Entry &
    operator[](const unsigned int d)
    {
      return entries[d];
    }

    /** The sum of the squares of all entries. */
    auto
    norm_square() const
    {
      return scalar_product(*this, *this);
    }

    template <typename Other>
    PointTensor &
    operator+=(const PointTensor<dim, Other> &b)
    {
      for (unsigned int d = 0; d < dim; ++d)
        entries[d] += b[d];
      return *this;
    }

    template <typename Other>
    PointTensor &
    operator-=(const PointTensor<dim, Other> &b)
    {
      for (unsigned int d = 0; d < dim; ++d)
        entries[d] -= b[d];
      return *this;
    }

    friend auto
    operator-(const PointTensor &a)
    {
      return point_tensor<dim>([&](const unsigned int d) { return -a[d]; });
    }

    template <typename Other>
    friend auto
    operator+(const PointTensor &a, const PointTensor<dim, Other> &b)
    {
      return point_tensor<dim>(
        [&](const unsigned int d) { return a[d] + b[d]; });
    }

    template <typename Other>
    friend auto
    operator-(const PointTensor &a, const PointTensor<dim, Other> &b)
    {
      return point_tensor<dim>(
        [&](const unsigned int d) { return a[d] - b[d]; });
    }

    /** Scales by a number, or contracts a's last index with b's first. */
    template <typename Other>
    friend auto
    operator*(const PointTensor &a, const Other &b)
    {
      if constexpr (internal::is_point_tensor<Other> &&
                    !internal::is_point_tensor<Entry>)
        return internal::sum_over<dim>(
          [&](const unsigned int d) { return a[d] * b[d]; });
      else
        return point_tensor<dim>(
          [&](const unsigned int d) { return a[d] * b; });
    }

    template <typename Number,
              typename = std::enable_if_t<!internal::is_point_tensor<Number>>>
    friend auto
    operator*(const Number &a, const PointTensor &b)
    {
      return b * a;
    }

    template <typename Number>
    friend auto
    operator/(const PointTensor &a, const Number &b)
    {
      return a * (1. / b);
    }

    /** a . b of two vectors, or a : b of two matrices. */
    template <typename Other>
    friend auto
    scalar_product(const PointTensor &a, const PointTensor<dim, Other> &b)
    {
      if constexpr (internal::is_point_tensor<Entry>)
        return internal::sum_over<dim>(
          [&](const unsigned int d) { return scalar_product(a[d], b[d]); });
      else
        return a * b;
    }

    /** The matrix with the entries a_d b_e. */
    template <typename Other>
    friend auto
    outer_product(const PointTensor &a, const PointTensor<dim, Other> &b)
    {
      return point_tensor<dim>([&](const unsigned int d) { return a[d] * b; });
    }

    friend auto
    transpose(const PointTensor &a)
    {
      return point_tensor<dim>([&](const auto d) {
        return point_tensor<dim>([&](const auto e) { return a[e][d]; });
      });
    }

    friend auto
    symmetrize(const PointTensor &a)
    {
      return 0.5 * (a + transpose(a));
    }

    /** The determinant times the inverse's transpose. */
    friend auto
    cofactor(const PointTensor &a)
    {
      return point_tensor<dim>([&](const auto d) {
        return point_tensor<dim>([&](const auto e) {
          // With indices that wrap around, no signs are needed in 3D.
          const auto at = [&](const auto i, const auto j) -> const auto &
          {
            return a[(d + i) % dim][(e + j) % dim];
          };
          if constexpr (dim == 1)
            return std::decay_t<decltype(a[d][e])>(1.);
          else if constexpr (dim == 2)
            return d == e ? at(1U, 1U) : -at(1U, 1U);
          else
            return at(1U, 1U) * at(2U, 2U) - at(1U, 2U) * at(2U, 1U);
        });
      });
    }

    friend auto
    determinant(const PointTensor &a)
    {
      return a[0] * cofactor(a)[0];
    }

    friend auto
    invert(const PointTensor &a)
    {
      return transpose(cofactor(a)) / determinant(a);
    }

    friend auto
    trace(const PointTensor &a)
    {
      return internal::sum_over<dim>([&](const auto d) { return a[d][d]; });
    }
  };
} // namespace dtm
