// SPDX-License-Identifier: LGPL-2.1-or-later

// A model trained on a p4est mesh is the one trained on a serial mesh, and each
// reconstructs on the other's mesh.

#include <deal.II/distributed/tria.h>

#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  void
  test(const std::string &name,
       const Problem<2>  &problem,
       const Cells        cells,
       const unsigned int n,
       const unsigned int n_modes)
  {
    std::cout << name << '\n';
    Meshed<2> serial(problem, cells, n);
    Meshed<2> spread(
      problem,
      std::make_unique<parallel::distributed::Triangulation<2>>(MPI_COMM_WORLD),
      [&](auto &mesh) { fill_unit_cube(mesh, cells, n); });
    const Parameter mu{0.11, 1.7};
    const Point<2>  point(0.4, 0.45);
    const auto      look = [&](FullModel<2> &full, const Vector<double> &u) {
      return Eigen::Vector2d(full.outputs(mu, u)[0],
                             full.probe(mu, u, point).at(0));
    };
    const Column exact = look(*serial.full, serial.full->solve(mu));
    check_below(
      "full solves",
      relative_error(look(*spread.full, spread.full->solve(mu)), exact),
      1e-12);

    const auto        one  = train(*serial.full, quick_training(n_modes));
    const auto        many = train(*spread.full, quick_training(n_modes));
    const QueryResult a    = one.solve(mu);
    const QueryResult b    = many.solve(mu);
    check("the same sizes",
          one.info().modes == many.info().modes &&
            one.info().eim_terms == many.info().eim_terms &&
            one.info().cells == many.info().cells);
    check_below("the same coefficients",
                relative_error(as_column(b.coefficients).head(n_modes),
                               as_column(a.coefficients).head(n_modes)),
                1e-3);
    check_below("reduced energy", std::abs(b.outputs[0] / exact[0] - 1), 1e-4);
    check_below(
      "reconstruction on another partition",
      relative_error(look(*serial.full, many.reconstruct(b, *serial.full)),
                     look(*spread.full, many.reconstruct(b, *spread.full))),
      1e-12);
    check_below("and the other way",
                relative_error(
                  look(*spread.full, one.reconstruct(a, *spread.full)), exact),
                1e-3);
    check_throws<InvertedCellError>("is inverted", [&] {
      spread.full->solve({-3, 1});
    });
  }
} // namespace

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) > 0)
    std::cout.setstate(std::ios::failbit);
  const auto kernel = make_kernel(diffusion<2>(Constant{1}, Constant{1}));
  test("hanging nodes", bent_problem(kernel, 2), Cells::hanging, 7, 6);
  test("one cell, so that other ranks have none",
       bent_problem(kernel, 3),
       Cells::cubes,
       1,
       4);
}
