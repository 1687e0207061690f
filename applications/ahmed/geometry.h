// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/shape_map.h>

#include <deal.II/base/types.h>

// The body's nose is at x = 0, in the box (-2, 6) x (0, 2).
namespace ahmed
{
  constexpr double length       = 1.044;
  constexpr double floor_height = 0.05;
  constexpr double roof         = 0.338;
  constexpr double nose_radius  = 0.1;
  constexpr double slant_length = 0.222;

  /** The angle that is meshed. */
  constexpr double reference_angle = 25;

  enum Boundary : dealii::types::boundary_id
  {
    body,
    ground,
    inflow,
    /** Top and outflow. */
    open
  };

  /** The slant's ends, and the fixed far ends of the region edges from them. */
  struct Slant
  {
    explicit Slant(double degrees);

    dealii::Point<2> front;
    dealii::Point<2> rear;
    dealii::Point<2> above_front{0.85, 0.9};
    dealii::Point<2> behind_rear{1.7, 0.9};
  };

  /**
   * Three regions move: over the roof, over the slant and behind the base. The
   * paper's other four are the fixed rest of the domain.
   */
  std::shared_ptr<const dtm::ShapeMap<2>>
  shape_map();
} // namespace ahmed
