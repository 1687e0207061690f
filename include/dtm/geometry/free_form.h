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
   *
   * @code
   * FreeFormMap<2> map({0, 0}, {2, 1}, {4, 3}, {{{1, 2}, [](const auto &mu) {
   *                      return Point<2>(0, mu[0]); }}});
   * @endcode
   */
  template <int dim>
  class FreeFormMap : public internal::ControlledMap<dim>
  {
  public:
    using Indices = std::array<unsigned int, dim>;

    struct Control
    {
      /** In the lattice, from 0 at the lower corner. */
      Indices     index;
      Motion<dim> motion;
    };

    /** @p n_points counts the lattice in each direction. */
    FreeFormMap(const dealii::Point<dim>   &lower,
                const dealii::Point<dim>   &upper,
                const Indices              &n_points,
                const std::vector<Control> &controls);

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
