// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/shape_map.h>

#include "shape_modes.h"

namespace polar
{
  /**
   * Changes the profile by its modes, and turns it about its quarter chord in a
   * wind along x. The cells near it turn with it. Those farther off turn less,
   * so that the thin cells behind it stay on the wake.
   */
  class ProfileMap : public dtm::ShapeMap<2>
  {
  public:
    ProfileMap(Profile profile, ShapeModes modes);

    Displacement
    bind(const std::vector<dealii::Point<2>> &nodes) const override;

    std::string
    advice() const override;

  private:
    /** Half the sum of the distances from both edges, less half the chord. On
     * the wake it is the distance from the trailing edge. */
    double
    remoteness(const Complex &z) const;

    double
    share_of_turn(const Complex &z) const;

    const Profile    profile;
    const ShapeModes modes;
    const Complex    trailing_edge;

    /** The remoteness up to which the turn is rigid. */
    double rigid = 0;
  };
} // namespace polar
