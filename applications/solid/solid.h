// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "../box_application.h"

namespace solids
{
  /** An elastic body on a user's mesh, under load or vibrating, all from the
   * `.prm` file. */
  template <int dim>
  class Program : public BoxApplication<dim>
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

    void
    add_constraints(
      const dtm::Settings               &settings,
      const dealii::DoFHandler<dim>     &dof_handler,
      dealii::AffineConstraints<double> &constraints) const override;

  private:
    bool
    takes_lone_nodes() const override
    {
      return true;
    }
  };
} // namespace solids
