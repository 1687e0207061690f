// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/application.h>

namespace airfoil
{
  /**
   * Potential flow past an airfoil: section 3 of Taddei and Zhang's paper. Two
   * parameters are the thicknesses below and above the chord, and two place the
   * jets of the inflow.
   */
  class Airfoil : public dtm::Application<2>
  {
  public:
    std::string
    name() const override;

    std::string
    title() const override;

    void
    declare(dtm::Settings &settings) const override;

    dtm::Problem<2>
    make_problem(const dtm::Settings &settings) const override;

    void
    make_mesh(const dtm::Settings      &settings,
              dealii::Triangulation<2> &triangulation) const override;
  };
} // namespace airfoil
