// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "../box_application.h"

namespace conduction
{
  /** c du/dt - div(k grad u) = f on a user's mesh, all from the `.prm` file. */
  template <int dim>
  class Diffusion : public BoxApplication<dim>
  {
  public:
    std::string
    name() const override;

    std::string
    title() const override;

    void
    declare(dtm::Settings &settings) const override;

    dtm::Problem<dim>
    make_problem(const dtm::Settings &settings) const override;
  };
} // namespace conduction
