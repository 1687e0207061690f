// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/space/discretization.h"

namespace dtm::internal
{
  /** The faces that a picture of a 3D mesh shows. */
  template <int dim>
  class VisibleFaces
  {
  public:
    /** It is collective. */
    explicit VisibleFaces(const Discretization<dim> &discretization)
    {
      if (dim < 3 || discretization.problem.fields.size() == 1)
        return;
      double low = std::numeric_limits<double>::infinity(), high = -low;
      for (const auto &cell : discretization.mesh.cells())
        {
          low  = std::min(low, cell->center()[dim - 1]);
          high = std::max(high, cell->center()[dim - 1]);
        }
      const Communicator &ranks = discretization.space.communicator();
      cut_height = (ranks.largest(high).first - ranks.largest(-low).first) / 2 +
                   1e-9 * discretization.scales.length;
    }

    bool
    contains(const CellIterator<dim> &cell, const unsigned int face) const
    {
      const auto is_left_out = [&](const auto &other) {
        return cut_height && other->center()[dim - 1] > *cut_height;
      };
      return !is_left_out(cell) &&
             (cell->at_boundary(face) || is_left_out(cell->neighbor(face)));
    }

    /** A flow's walls would hide it, so the cells above this are left out. */
    std::optional<double> cut_height;
  };

  /** How much to magnify a displacement whose @p largest component is not 0. */
  template <int dim>
  double
  magnification_of(const Discretization<dim> &discretization,
                   const double               largest)
  {
    // It is drawn as this share of the body's length at least.
    constexpr double visible = 0.15;
    const double     factor  = visible * discretization.scales.length / largest;
    return is_eigenproblem(discretization.problem) ? factor :
                                                     std::max(factor, 1.);
  }
} // namespace dtm::internal
