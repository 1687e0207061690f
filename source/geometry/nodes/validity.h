// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/instruction_set.h>

#include "algebra/dense.h"

#include <array>
#include <optional>
#include <vector>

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

  /** The nodes' shape functions at a cell's quadrature points, then at its
   * nodes. */
  struct CheckPoints
  {
    /** A row for each node. The number of points is even. */
    Matrix values;
    Matrix gradients;

    /** Of the quadrature points, made even in number by a zero. */
    std::vector<double> weights;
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
    explicit ValidityCheck(CheckPoints points);

    /**
     * The first inversion in @p n_cells cells, whose nodes @p slots lists. The
     * @p coordinates are those of one node after the other.
     */
    std::optional<Inversion>
    operator()(const double                    *coordinates,
               const std::vector<unsigned int> &slots,
               unsigned int                     n_cells);

    /** The same at the quadrature points alone. It gives the cells' @p volumes
     * too. */
    std::optional<Inversion>
    measure(const double                    *coordinates,
            const std::vector<unsigned int> &slots,
            unsigned int                     n_cells,
            double                          *volumes);

    /** Each cell's smallest determinant. One that is NaN counts as 0. */
    Column
    smallest(const double                    *coordinates,
             const std::vector<unsigned int> &slots,
             unsigned int                     n_cells);

  private:
    /** The same with a cell in each lane of a vector register. With @p volumes,
     * as measure(). */
    void
    smallest_of_batch(const double       *coordinates,
                      const unsigned int *slots,
                      unsigned int        n_cells,
                      double             *result,
                      double             *volumes);

    Inversion
    locate(const double       *coordinates,
           const unsigned int *slots,
           unsigned int        cell) const;

    CheckPoints points;

    InstructionSet instruction_set = best_instruction_set();

    /** Room for the widest vector register. */
    struct alignas(64) Register
    {
      std::array<double, 8> lanes;
    };

    std::vector<Register> scratch;
  };
} // namespace dtm::internal
