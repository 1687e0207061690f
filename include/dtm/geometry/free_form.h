// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/controlled_map.h>

#include <array>
#include <optional>

namespace dtm
{
  /**
   * Free-form deformation: a box with a lattice of control points, whose
   * motions Bernstein polynomials blend. Nodes in the box and on its faces
   * move, and the others stay. So where a face of the box cuts the mesh, leave
   * its control points fixed.
   * @code
   * // Of 4 x 3 points on [0, 2] x [0, 1], the second in the top row rises.
   * const auto rise = [](const Parameter &mu) { return Point<2>(0, mu[0]); };
   * const FreeFormMap<2> map({0, 0}, {2, 1}, {4, 3}, {{{1, 2}, rise}});
   * @endcode
   */
  template <int dim>
  class FreeFormMap : public internal::ControlledMap<dim>
  {
  public:
    /** One number for each direction. */
    using Indices = std::array<unsigned int, dim>;

    /** A point of the lattice, and how it moves. */
    struct Control
    {
      /** In the lattice, from 0 at the lower corner. */
      Indices     index;
      Motion<dim> motion;
    };

    /**
     * @p lower and @p upper are the box's corners, in the reference domain.
     * @p n_points counts the lattice in each direction, from 2 to 100. Points
     * that are not among the @p controls are fixed.
     * @throws InputError unless @p lower is below @p upper in each direction,
     * and the counts and the controls' indices are in range.
     */
    FreeFormMap(const dealii::Point<dim>   &lower,
                const dealii::Point<dim>   &upper,
                const Indices              &n_points,
                const std::vector<Control> &controls);

    /** One text, which is a message if the box holds none of the @p nodes. */
    std::vector<std::string>
    misses(const std::vector<dealii::Point<dim>> &nodes) const override;

  private:
    /** Where @p x lies in the unit box, if it does. */
    std::optional<dealii::Point<dim>>
    in_box(const dealii::Point<dim> &x) const;

    void
    weights(const dealii::Point<dim> &x,
            std::vector<double>      &values) const override;

    dealii::Point<dim>   lower;
    dealii::Point<dim>   upper;
    Indices              n_points;
    std::vector<Indices> indices;
  };
} // namespace dtm
