// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/geometry/lagrange_element.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace dtm
{
  template <int dim>
  std::unique_ptr<dealii::FiniteElement<dim>>
  lagrange_element(const ReferenceCellOf<dim> &cell_type,
                   const unsigned int          degree)
  {
    using internal::require, internal::highest_simplex_degree;
    require(degree > 0, "A continuous element has no degree 0. Use 1 or more.");
    if (cell_type.is_hyper_cube())
      return std::make_unique<dealii::FE_Q<dim>>(degree);
    require(cell_type.is_simplex(),
            "Wedges and pyramids are not supported. Use simplices, "
            "quadrilaterals or hexahedra.");
    require(degree <= highest_simplex_degree,
            "Degree ",
            degree,
            " is not available on triangles and tetrahedra",
            degree == 3 ? ": it takes deal.II 9.6 or later, and this "
                          "is " DEAL_II_PACKAGE_VERSION :
                          "",
            highest_simplex_degree == 2 ? ". Use 1 or 2." : ". Use 1, 2 or 3.");
    return std::make_unique<dealii::FE_SimplexP<dim>>(degree);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::unique_ptr<dealii::FiniteElement<dim>> lagrange_element<dim>(  \
    const ReferenceCellOf<dim> &, unsigned int)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm
