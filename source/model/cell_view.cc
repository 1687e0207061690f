// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/model/cell_view.h>
#include <dtm/model/problem.h>

#include <numeric>

namespace dtm
{
  template <int dim>
  CellView<dim>::CellView(const dealii::Mapping<dim> &mapping,
                          const Problem<dim>         &problem,
                          const dealii::UpdateFlags   flags,
                          const dealii::UpdateFlags   face_flags)
    : cell_values(mapping,
                  *problem.element,
                  problem.quadrature,
                  flags | dealii::update_JxW_values)
  {
    if (face_flags != dealii::update_default)
      values_on_face.emplace(
        mapping, *problem.element, problem.face_quadrature, face_flags);
  }

  template <int dim>
  const dealii::FEFaceValues<dim> &
  CellView<dim>::face_values(const unsigned int face) const
  {
    internal::require(values_on_face.has_value(),
                      "The kernel asks for face values. Let its "
                      "face_update_flags() say which.");
    values_on_face->reinit(cell, face);
    return *values_on_face;
  }

  template <int dim>
  double
  CellView<dim>::size() const
  {
    const auto &weights = cell_values.get_JxW_values();
    return std::pow(std::accumulate(weights.begin(), weights.end(), 0.),
                    1. / dim);
  }

  template class CellView<1>;
  template class CellView<2>;
  template class CellView<3>;
} // namespace dtm
