// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

#include <filesystem>

namespace dtm::internal
{
  /** All components at a point of a cell, from a vector in cell-wise form. */
  template <int dim>
  std::vector<double>
  value_in_cell(const Discretization<dim> &discretization,
                const ColumnView          &cell_wise,
                unsigned int               cell,
                const dealii::Point<dim>  &xi);

  /** All components at a point of the current shape; none outside it. */
  template <int dim>
  std::vector<double>
  probe(const Discretization<dim> &discretization,
        const ColumnView          &u,
        const dealii::Point<dim>  &x);

  /** Writes the current shape as curved cells of the element's degree. It has
   * the fields and the quantities of a solution or, for each column, one of the
   * modes. */
  template <int dim>
  void
  write_vtu(const Discretization<dim>   &discretization,
            const MatrixView            &vectors,
            const std::filesystem::path &path,
            bool                         are_modes = false);
} // namespace dtm::internal
