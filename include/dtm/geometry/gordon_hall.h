// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/shape_map.h>

#include <array>

namespace dtm
{
  /**
   * A shape map made of four-sided regions, each the image Psi(xi; mu) of the
   * unit square under Gordon and Hall's blending of its edges:
   * Phi(x; mu) = Psi(Psi^-1(x; reference parameter); mu).
   *
   * The mesh need not follow the regions. A node outside all of them stays
   * where it is, so an edge that borders on no region must be fixed, or lie on
   * the domain's boundary. Regions that share an edge must give it the same
   * curve. Several threads may call the regions' functions at once.
   * @code
   * // The unit square, whose top bulges by mu[0]. It was meshed flat.
   * GordonHallMap::Region square;
   * square.corners = [](const Parameter &) {
   *   return std::array<Point<2>, 4>{{{0, 0}, {1, 0}, {0, 1}, {1, 1}}};
   * };
   * square.edges[3].curve = [](const double t, const Parameter &mu) {
   *   return Point<2>(t, 1 + 4 * mu[0] * t * (1 - t));
   * };
   * const GordonHallMap map({square}, {0.});
   * @endcode
   */
  class GordonHallMap : public ShapeMap<2>
  {
  public:
    /**
     * The positions, not displacements, along an edge: from its lower corner
     * (t = 0) to its higher one (t = 1).
     */
    using Curve = std::function<dealii::Point<2>(double t, const Parameter &)>;

    /** One side of a region. */
    struct Edge
    {
      /** Empty for a straight edge. */
      Curve curve = {};

      /** Say false if the curve ignores the parameter: queries then skip it. */
      bool moves = true;
    };

    /**
     * Corners and edges are numbered like a deal.II cell's vertices and faces.
     */
    struct Region
    {
      /** At xi = (0, 0), (1, 0), (0, 1) and (1, 1). */
      std::function<std::array<dealii::Point<2>, 4>(const Parameter &)> corners;

      /** At xi_0 = 0, xi_0 = 1, xi_1 = 0 and xi_1 = 1. */
      std::array<Edge, 4> edges = {};
    };

    /**
     * @p reference_parameter gives the shape that was meshed.
     * @throws InputError if one of the @p regions has no corners, or a curve
     * that misses its corners in that shape.
     */
    GordonHallMap(std::vector<Region> regions, Parameter reference_parameter);

    Displacement
    bind(const std::vector<dealii::Point<2>> &nodes) const override;

  private:
    std::vector<Region> regions;
    Parameter           reference_parameter;
  };

  /**
   * The same in three dimensions, with six-sided regions. A face that is not
   * given blends its edges, and an edge that lies on no given face is straight.
   */
  class GordonHallMap3D : public ShapeMap<3>
  {
  public:
    /**
     * The positions on a face, by the two unit coordinates that vary on it, in
     * their order.
     */
    using Surface =
      std::function<dealii::Point<3>(double s, double t, const Parameter &)>;

    /** Corners and faces are numbered like a deal.II cell's. */
    struct Region
    {
      /** At xi = (0, 0, 0), (1, 0, 0), (0, 1, 0) and so on. */
      std::function<std::array<dealii::Point<3>, 8>(const Parameter &)> corners;

      /** At xi_0 = 0, xi_0 = 1, xi_1 = 0 and so on. Any may be empty. */
      std::array<Surface, 6> faces = {};
    };

    /**
     * @p reference_parameter gives the shape that was meshed.
     * @throws InputError if one of the @p regions has no corners, or a surface
     * that misses its corners in that shape.
     */
    GordonHallMap3D(std::vector<Region> regions, Parameter reference_parameter);

    Displacement
    bind(const std::vector<dealii::Point<3>> &nodes) const override;

  private:
    std::vector<Region> regions;
    Parameter           reference_parameter;
  };
} // namespace dtm
