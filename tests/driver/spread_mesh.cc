// SPDX-License-Identifier: LGPL-2.1-or-later

// Ids that are set after local refinement are the same on any number of ranks.

#include "driver/meshes/spread_mesh.h"

#include <deal.II/base/mpi.h>
#include <deal.II/grid/grid_generator.h>

#include "tests.h"

using namespace tests;
using namespace dealii;

namespace
{
  /** The corner that is 1/8 wide. It is part of a coarse cell. */
  bool
  is_in_corner(const Point<2> &x)
  {
    return x[0] < 0.125 && x[1] < 0.125;
  }

  void
  test(const unsigned int n_local_refinements)
  {
    const Communicator ranks(MPI_COMM_WORLD);
    const auto         mesh = spread_mesh<2>(
      [&](Triangulation<2> &base) {
        GridGenerator::subdivided_hyper_cube(base, 4);
        for (unsigned int i = 0; i < n_local_refinements; ++i)
          {
            for (const auto &cell : base.active_cell_iterators())
              if (cell->is_locally_owned() && is_in_corner(cell->vertex(0)))
                cell->set_refine_flag();
            base.execute_coarsening_and_refinement();
          }
        for (const auto &cell : base.active_cell_iterators())
          if (is_in_corner(cell->center()))
            {
              cell->set_material_id(7);
              if (cell->at_boundary(0))
                cell->face(0)->set_boundary_id(3);
            }
      },
      1,
      ranks);

    double area = 0, length = 0;
    for (const auto &cell : mesh->active_cell_iterators())
      if (cell->is_locally_owned())
        {
          area += cell->material_id() == 7 ? cell->measure() : 0;
          length +=
            cell->face(0)->boundary_id() == 3 ? cell->face(0)->measure() : 0;
        }
    check_below(
      "the material's area", std::abs(64 * ranks.sum(area) - 1), 1e-14);
    check_below(
      "the boundary's length", std::abs(8 * ranks.sum(length) - 1), 1e-14);
  }
} // namespace

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) > 0)
    std::cout.setstate(std::ios::failbit);
  test(1);
  test(3);
}
