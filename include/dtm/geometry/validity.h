// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/algebra/dense.h>

#include <deal.II/fe/fe.h>

#include <optional>

namespace dtm::internal
{
  /** A point at which a cell's Jacobian determinant is not positive. */
  struct Inversion
  {
    /** The position in the list of cells that was checked. */
    unsigned int          cell;
    double                determinant;
    std::array<double, 3> position;

    /** The message that names the cell, given the name and the parameter. */
    std::string
    describe(int                dim,
             unsigned int       cell_name,
             const std::string &parameter) const;
  };

  /**
   * Looks for inverted cells at their quadrature points and nodes. deal.II
   * would abort on one in Debug, and integrate with a negative weight in
   * Release.
   */
  template <int dim>
  class ValidityCheck
  {
  public:
    ValidityCheck(const dealii::FiniteElement<dim> &node_element,
                  const dealii::Quadrature<dim>    &quadrature);

    /** The first inversion in @p n_cells cells, whose nodes @p slots lists. */
    std::optional<Inversion>
    operator()(const std::vector<dealii::Point<dim>> &positions,
               const std::vector<unsigned int>       &slots,
               unsigned int                           n_cells) const;

  private:
    /** Shape functions (columns) at the points, and their derivatives. */
    Matrix values;
    Matrix gradients;
  };
} // namespace dtm::internal
