// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/compatibility.h>

#include <deal.II/fe/fe.h>

namespace dtm
{
  /**
   * The scalar, continuous element of this @p degree for a kind of cell: `FE_Q`
   * or `FE_SimplexP`.
   * @code
   * problem.element = dtm::lagrange_element<2>(mesh.begin()->reference_cell(),
   * 2);
   * @endcode
   * @throws InputError for wedges and pyramids, and for a degree that deal.II
   * lacks. On simplices it has 1 and 2, and 3 from version 9.6 on.
   */
  template <int dim>
  std::unique_ptr<dealii::FiniteElement<dim>>
  lagrange_element(const ReferenceCellOf<dim> &cell_type, unsigned int degree);
} // namespace dtm
