// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/compatibility.h>

#include <deal.II/base/quadrature_lib.h>

namespace dtm::internal
{
  /** With @p n points in each direction. */
  template <int dim>
  dealii::Quadrature<dim>
  gauss_rule(const ReferenceCellOf<dim> &type, const unsigned int n)
  {
    if (type.is_hyper_cube())
      return dealii::QGauss<dim>(n);
    return dealii::QGaussSimplex<dim>(n);
  }

  /** The same on that cell's faces. */
  template <int dim>
  dealii::Quadrature<dim - 1>
  face_gauss_rule([[maybe_unused]] const ReferenceCellOf<dim> &type,
                  [[maybe_unused]] const unsigned int          n)
  {
    if constexpr (dim == 1)
      return dealii::QGauss<0>(1);
    else
      return gauss_rule<dim - 1>(type.face_reference_cell(0), n);
  }
} // namespace dtm::internal
