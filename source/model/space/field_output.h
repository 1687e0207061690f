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

  /** A point of the current shape. */
  template <int dim>
  class Probe
  {
  public:
    /** The @p discretization must outlive it. */
    Probe(const Discretization<dim> &discretization,
          const dealii::Point<dim>  &x)
      : discretization(discretization)
      , place(discretization.mesh.locate(x))
    {
    }

    /** All components there; none outside the shape. It is collective. */
    std::vector<double>
    operator()(const ColumnView &cell_wise) const
    {
      const std::size_t n = discretization.problem.element->n_components();
      auto values         = discretization.space.communicator().concatenate(
        place ? value_in_cell(
                  discretization, cell_wise, place->first, place->second) :
                std::vector<double>());
      values.resize(values.empty() ? 0 : n);
      return values;
    }

  private:
    const Discretization<dim>                                 &discretization;
    std::optional<std::pair<unsigned int, dealii::Point<dim>>> place;
  };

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
