// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/mesh_application.h>

#include "boundaries.h"

namespace flow
{
  /** Flow on a user's mesh, all from the `.prm` file. */
  template <int dim>
  class Flow : public dtm::MeshApplication<dim>
  {
  public:
    std::string
    name() const override;

    std::string
    title() const override;

    void
    declare(dtm::Settings &settings) const override;

    unsigned int
    dimension(const dtm::Settings &settings) const override;

    dtm::Problem<dim>
    make_problem(const dtm::Settings &settings) const override;

    void
    make_mesh(const dtm::Settings        &settings,
              dealii::Triangulation<dim> &triangulation) const override;

    void
    add_constraints(
      const dtm::Settings               &settings,
      const dealii::DoFHandler<dim>     &dof_handler,
      dealii::AffineConstraints<double> &constraints) const override;

  private:
    Boundaries<dim>
    boundaries_of(const dtm::Settings &settings) const;

    void
    make_shape(const dtm::Settings        &settings,
               dealii::Triangulation<dim> &triangulation) const override;
  };
} // namespace flow
