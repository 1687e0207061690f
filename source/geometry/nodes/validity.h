// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/instruction_set.h>

#include "algebra/dense.h"

#include <deal.II/base/quadrature.h>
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
   * Release. It has scratch space, so each thread needs its own.
   */
  template <int dim>
  class ValidityCheck
  {
  public:
    using Positions = std::vector<dealii::Point<dim>>;

    ValidityCheck(const dealii::FiniteElement<dim> &node_element,
                  const dealii::Quadrature<dim>    &quadrature);

    /** The first inversion in @p n_cells cells, whose nodes @p slots lists. */
    std::optional<Inversion>
    operator()(const Positions                 &positions,
               const std::vector<unsigned int> &slots,
               unsigned int                     n_cells);

    /** Each cell's smallest determinant. One that is NaN counts as 0. */
    Column
    smallest(const Positions                 &positions,
             const std::vector<unsigned int> &slots,
             unsigned int                     n_cells);

  private:
    /** The same for a few cells, one in each lane of a vector register. */
    void
    smallest_of_batch(const Positions    &positions,
                      const unsigned int *slots,
                      unsigned int        n_cells,
                      double             *result);

    Inversion
    locate(const Positions    &positions,
           const unsigned int *slots,
           unsigned int        cell) const;

    /** Shape functions (rows) at the points, and their derivatives. */
    Matrix values;
    Matrix gradients;

    InstructionSet instruction_set = best_instruction_set();

    /** Room for the widest vector register. */
    struct alignas(64) Register
    {
      std::array<double, 8> lanes;
    };

    std::vector<Register> scratch;
  };
} // namespace dtm::internal
