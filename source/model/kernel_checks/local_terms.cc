// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/kernel_checks/local_terms.h"

#include "geometry/cells/element_parts.h"

namespace dtm::internal
{
  template <int dim>
  LocalTerms<dim>::LocalTerms(const Problem<dim> &problem,
                              const unsigned int  n_sides)
    : n_sides(n_sides)
    , data(problem, *problem.kernel, n_sides)
    , element(*problem.element)
  {
  }

  template <int dim>
  void
  LocalTerms<dim>::compute(const CellCursor<dim> &cursor)
  {
    if (n_sides > 1)
      return cursor.compute_face_residual(data, true);
    cursor.compute_residual(data, true);
    cursor.compute_outputs(data);
  }

  template <int dim>
  void
  LocalTerms<dim>::turn(const ColumnView &signs)
  {
    for (unsigned int i = 0; i < signs.size(); ++i)
      {
        data.u[i] *= signs[i];
        data.residual[i] *= signs[i];
        for (unsigned int j = 0; j < signs.size(); ++j)
          data.jacobian(i, j) *= signs[i] * signs[j];
      }
  }

  template <int dim>
  double
  LocalTerms<dim>::difference_from(const LocalTerms &other) const
  {
    // A row for each component, and a column for the residual and the Jacobian.
    Eigen::ArrayX2d gaps  = Eigen::ArrayX2d::Zero(element.n_components(), 2);
    Eigen::ArrayX2d sizes = gaps + std::numeric_limits<double>::min();
    const auto      raise = [](double &largest, const double value) {
      largest = std::max(largest, value);
    };
    for (unsigned int i = 0; i < data.u.size(); ++i)
      {
        const unsigned int c =
          component_of(element, i % element.n_dofs_per_cell());
        double terms = std::abs(data.residual[i]);
        for (unsigned int j = 0; j < data.u.size(); ++j)
          {
            terms += std::abs(data.jacobian(i, j) * data.u[j]);
            raise(gaps(c, 1),
                  gap_between(data.jacobian(i, j), other.data.jacobian(i, j)));
            raise(sizes(c, 1), std::abs(data.jacobian(i, j)));
          }
        raise(gaps(c, 0),
              gap_between(data.residual[i], other.data.residual[i]));
        raise(sizes(c, 0), terms);
      }
    return (gaps / sizes.max(gaps).min(std::numeric_limits<double>::max()))
      .maxCoeff();
  }

  double
  gap_between(const double a, const double b)
  {
    if (a == b || (std::isnan(a) && std::isnan(b)))
      return 0;
    return std::isfinite(a - b) ? std::abs(a - b) :
                                  std::numeric_limits<double>::max();
  }

  template class LocalTerms<1>;
  template class LocalTerms<2>;
  template class LocalTerms<3>;
} // namespace dtm::internal
