// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/application.h>

namespace polar
{
  /** Lift, drag and moment of a profile, over its angle and its shape. */
  class Polar : public dtm::Application<2>
  {
  public:
    std::string
    name() const override;

    std::string
    title() const override;

    void
    declare(dtm::Settings &settings) const override;

    void
    adapt_defaults(dtm::Settings &settings) const override;

    dtm::Problem<2>
    make_problem(const dtm::Settings &settings) const override;

    void
    make_mesh(const dtm::Settings      &settings,
              dealii::Triangulation<2> &triangulation) const override;

    std::vector<std::string>
    result_files(const dtm::Settings &settings) const override;

    void
    conclude(const dtm::Settings &settings,
             dtm::Findings<2>    &findings) const override;
  };
} // namespace polar
