// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "geometry/nodes/validity.h"

#include <memory>

namespace dtm::internal
{
  /** As a NodeSet has them, with one cell's slots after the other. */
  struct WatchedCells
  {
    const Matrix                    &terms;
    const std::vector<unsigned int> &slots;
  };

  /**
   * Finds whether a shape in terms inverts one of some cells, mostly without
   * looking at them.
   *
   * At a check point, term m strains the central shape by the symmetric part of
   * its gradient, S_m. While the sum of |a_m| |S_m| is below 1, the
   * deformation's gradient is definite, and so its determinant is positive.
   * Only the cells whose sum is not are checked. Copies share the tables, and
   * have their own scratch space.
   */
  template <int dim>
  class TermWatch
  {
  public:
    TermWatch(const CheckPoints               &points,
              const std::vector<WatchedCells> &cells);

    /** For Shape::terms. It allocates nothing if they are. */
    bool
    is_valid(const Column &terms);

  private:
    struct Tables
    {
      /** The largest |S_m| in each cell that can move, in a row, and in any. */
      Matrix strains;
      Column largest_strains;

      /** NodeSet::terms for the nodes of each of those cells. */
      std::vector<Matrix> terms;
    };

    std::shared_ptr<const Tables> tables;
    ValidityCheck<dim>            check;

    Column sizes;
    Column bounds;

    /** The coordinates of one suspect cell in each column, and slots for them.
     */
    Matrix                    suspects;
    std::vector<unsigned int> slots;
  };
} // namespace dtm::internal
