// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/mesh_application.h>

namespace flow
{
  /** Two-dimensional flow on a user's mesh, all from the `.prm` file. */
  class Flow : public dtm::MeshApplication<2>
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

    void
    add_constraints(
      const dtm::Settings               &settings,
      const dealii::DoFHandler<2>       &dof_handler,
      dealii::AffineConstraints<double> &constraints) const override;

  private:
    void
    make_shape(const dtm::Settings      &settings,
               dealii::Triangulation<2> &triangulation) const override;
  };
} // namespace flow
