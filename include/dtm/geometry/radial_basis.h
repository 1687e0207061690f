// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/controlled_map.h>

namespace dtm
{
  /**
   * The smooth displacement that takes each control point exactly where its
   * motion says: an interpolant by radial basis functions.
   * @code
   * // The centre of the unit square rises, and its corners stay.
   * const auto rise = [](const Parameter &mu) { return Point<2>(0, mu[0]); };
   * const RadialBasisMap<2> map(
   *   {{{0.5, 0.5}, rise}, {{0, 0}}, {{1, 0}}, {{0, 1}}, {{1, 1}}});
   * @endcode
   */
  template <int dim>
  class RadialBasisMap : public internal::ControlledMap<dim>
  {
  public:
    /**
     * A point of the reference domain, and how it moves. By default it stays.
     */
    struct Control
    {
      dealii::Point<dim> point;
      Motion<dim>        motion = {};
    };

    /**
     * With a positive @p radius, in the mesh's units, the functions are
     * Wendland's C2, and nodes that far from all @p controls stay. With 0, they
     * are cubics plus an affine part, which reproduce rigid motions and move
     * every node.
     * @throws InputError if the radius is negative, if there is no control
     * point or one is given twice, or if the radius is 0 and all points lie in
     * one line (in 3D, one plane).
     */
    explicit RadialBasisMap(const std::vector<Control> &controls,
                            double                      radius = 0);

  private:
    void
    weights(const dealii::Point<dim> &x,
            std::vector<double>      &values) const override;

    /** The radial functions at @p x, then the affine ones. */
    std::vector<double>
    functions(const dealii::Point<dim> &x) const;

    double                          radius;
    double                          extent = 0;
    std::vector<dealii::Point<dim>> centers;

    /** For each motion, its weight's coefficients in those functions. */
    std::vector<std::vector<double>> coefficients;
  };
} // namespace dtm
