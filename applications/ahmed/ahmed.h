// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/application.h>

namespace ahmed
{
  /**
   * Turbulent flow past the two-dimensional Ahmed body: section 4 of Taddei and
   * Zhang's paper. The parameter is the slant angle, in degrees.
   */
  class Ahmed : public dtm::Application<2>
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

    bool
    make_coarse_mesh(const dtm::Settings      &settings,
                     dealii::Triangulation<2> &triangulation) const override;
  };
} // namespace ahmed
