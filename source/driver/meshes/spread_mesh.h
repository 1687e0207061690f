// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/system/communicator.h"

#include <deal.II/grid/tria.h>

namespace dtm::internal
{
  /**
   * The mesh of @p make_base after uniform refinements, spread over the ranks:
   * by p4est where it can, or else as a fully distributed triangulation. Its
   * cells and their ids are those of the serial mesh.
   */
  template <int dim>
  std::unique_ptr<dealii::Triangulation<dim>>
  spread_mesh(
    const std::function<void(dealii::Triangulation<dim> &)> &make_base,
    unsigned int                                             refinements,
    const Communicator                                      &communicator);
} // namespace dtm::internal
