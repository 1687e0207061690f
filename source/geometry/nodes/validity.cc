// SPDX-License-Identifier: LGPL-2.1-or-later

#include "geometry/nodes/validity.h"

#include <dtm/base/errors.h>
#include <dtm/base/simd.h>

namespace dtm::internal
{
  namespace
  {

    template <typename Real, std::size_t dim>
    Real
    determinant_of(const std::array<std::array<Real, dim>, dim> &a)
    {
      if constexpr (dim == 1)
        return a[0][0];
      else if constexpr (dim == 2)
        return a[0][0] * a[1][1] - a[0][1] * a[1][0];
      else
        return a[0][0] * (a[1][1] * a[2][2] - a[1][2] * a[2][1]) -
               a[0][1] * (a[1][0] * a[2][2] - a[1][2] * a[2][0]) +
               a[0][2] * (a[1][0] * a[2][1] - a[1][1] * a[2][0]);
    }
  } // namespace

  std::string
  Inversion::describe(const int          dim,
                      const unsigned int cell_name,
                      const std::string &parameter) const
  {
    std::string place;
    for (int d = 0; d < dim; ++d)
      place += concat(d > 0 ? ", " : "", "xyz"[d], " = ", position[d]);
    return concat("Cell ",
                  cell_name,
                  " is inverted at ",
                  parameter,
                  " (Jacobian ",
                  determinant,
                  " near ",
                  place,
                  ").");
  }

  template <int dim>
  ValidityCheck<dim>::ValidityCheck(CheckPoints points_)
    : points(std::move(points_))
    , scratch(dim * points.values.rows())
  {
  }

  template <int dim>
  void
  ValidityCheck<dim>::smallest_of_batch(const double       *coordinates,
                                        const unsigned int *slots,
                                        const unsigned int  n_cells,
                                        double             *result,
                                        double             *volumes)
  {
    const Index n_points =
      volumes != nullptr ? Index(points.weights.size()) : points.values.cols();
    with_instruction_set(instruction_set, [&](const auto width) {
      constexpr unsigned int lanes = decltype(width)::value;
      using Real                   = Pack<lanes>;
      const Index n_nodes          = points.values.rows();
      Real *const x                = reinterpret_cast<Real *>(scratch.data());

      for (unsigned int first = 0; first < n_cells; first += lanes)
        {
          for (Index i = 0; i < n_nodes; ++i)
            for (unsigned int d = 0; d < dim; ++d)
              x[dim * i + d] = Real::generate([&](const unsigned int l) {
                return coordinates
                  [dim * slots[std::min(first + l, n_cells - 1) * n_nodes + i] +
                   d];
              });

          Real least  = std::numeric_limits<double>::infinity();
          Real volume = 0.;
          for (Index q = 0; q < n_points; q += 2)
            {
              const double *const slopes = &points.gradients(0, dim * q);
              std::array<std::array<std::array<Real, dim>, dim>, 2> jacobians;
              const auto for_each_entry = [&](const auto &visit) {
#pragma GCC unroll 18
                for (unsigned int k = 0; k < 2 * dim * dim; ++k)
                  visit(jacobians[k / dim / dim][k % dim][k / dim % dim],
                        k % dim,
                        k / dim);
              };
              for_each_entry([](Real &entry, auto, auto) { entry = 0.; });
              for (Index i = 0; i < n_nodes; ++i)
                for_each_entry(
                  [&](Real &entry, const auto d, const auto column) {
                    entry += x[dim * i + d] * slopes[column * n_nodes + i];
                  });
              for (unsigned int k = 0; k < 2; ++k)
                {
                  const Real value = determinant_of(jacobians[k]);
                  if (volumes != nullptr)
                    volume += points.weights[q + k] * value;
                  least = min(
                    least, select(value > 0. || value < 0., value, Real(0.)));
                }
            }
          for (unsigned int l = 0; l < lanes && first + l < n_cells; ++l)
            {
              result[first + l] = lane(least, l);
              if (volumes != nullptr)
                volumes[first + l] = lane(volume, l);
            }
        }
    });
  }

  template <int dim>
  Inversion
  ValidityCheck<dim>::locate(const double       *coordinates,
                             const unsigned int *slots,
                             const unsigned int  cell) const
  {
    const auto &[values, gradients, weights] = points;
    Matrix nodes(dim, values.rows());
    for (Index i = 0; i < nodes.cols(); ++i)
      std::copy_n(
        coordinates + std::size_t(dim) * slots[i], dim, nodes.col(i).data());

    Inversion worst{cell, std::numeric_limits<double>::infinity(), {}};
    for (Index q = 0; q < values.cols() && !std::isnan(worst.determinant); ++q)
      {
        std::array<std::array<double, dim>, dim> jacobian{};
        for (unsigned int k = 0; k < dim * dim; ++k)
          jacobian[k / dim][k % dim] =
            nodes.row(k / dim).dot(gradients.col(dim * q + k % dim));
        if (const double value = determinant_of(jacobian);
            !(value >= worst.determinant))
          {
            worst.determinant = value;
            for (unsigned int d = 0; d < dim; ++d)
              worst.position[d] = nodes.row(d).dot(values.col(q));
          }
      }
    return worst;
  }

  template <int dim>
  Column
  ValidityCheck<dim>::smallest(const double                    *coordinates,
                               const std::vector<unsigned int> &slots,
                               const unsigned int               n_cells)
  {
    Column result(n_cells);
    smallest_of_batch(
      coordinates, slots.data(), n_cells, result.data(), nullptr);
    return result;
  }

  template <int dim>
  std::optional<Inversion>
  ValidityCheck<dim>::operator()(const double                    *coordinates,
                                 const std::vector<unsigned int> &slots,
                                 const unsigned int               n_cells)
  {
    return measure(coordinates, slots, n_cells, nullptr);
  }

  template <int dim>
  std::optional<Inversion>
  ValidityCheck<dim>::measure(const double                    *coordinates,
                              const std::vector<unsigned int> &slots,
                              const unsigned int               n_cells,
                              double                          *volumes)
  {
    const Index            n_nodes = points.values.rows();
    std::array<double, 64> least{};
    for (unsigned int first = 0, n = 0; first < n_cells; first += n)
      {
        n = std::min<unsigned int>(least.size(), n_cells - first);
        smallest_of_batch(coordinates,
                          &slots[first * n_nodes],
                          n,
                          least.data(),
                          volumes != nullptr ? volumes + first : nullptr);
        for (unsigned int k = 0; k < n; ++k)
          if (least[k] <= 0)
            return locate(
              coordinates, &slots[(first + k) * n_nodes], first + k);
      }
    return std::nullopt;
  }

  template class ValidityCheck<1>;
  template class ValidityCheck<2>;
  template class ValidityCheck<3>;
} // namespace dtm::internal
