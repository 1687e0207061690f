// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/base/config.h>
#include <deal.II/base/mpi.h>
#include <deal.II/grid/tria.h>
#if DEAL_II_VERSION_GTE(9, 5, 0)
#include <deal.II/grid/tria_description.h>
#endif

// The one place for what differs between deal.II's versions.
namespace dtm::internal
{
  /** Whether VTU files have version 0.1 and its order of hexahedra's points. */
  constexpr bool writes_old_hexahedra = !DEAL_II_VERSION_GTE(9, 5, 0);

  template <int dim>
  MPI_Comm
  communicator_of(const dealii::Triangulation<dim> &triangulation)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    return triangulation.get_mpi_communicator();
#else
    return triangulation.get_communicator();
#endif
  }
} // namespace dtm::internal
