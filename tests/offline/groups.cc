// SPDX-License-Identifier: LGPL-2.1-or-later

// Training on some of the ranks, in groups, on simplices and with interior
// faces. An error on one rank reaches all.

#include "driver/meshes/spread_mesh.h"

#include <deal.II/fe/fe_dgq.h>

#include "dg/interior_penalty.h"
#include "problems.h"

using namespace tests;
using namespace dealii;

namespace
{
  std::shared_ptr<FullModel<2>>
  spread(const Problem<2>  &problem,
         const Cells        cells,
         const unsigned int n,
         MPI_Comm           ranks)
  {
    FullModel<2>::AdditionalData data;
    data.on_communicator = [=](MPI_Comm group) {
      return spread(problem, cells, n, group);
    };
    const auto meshed = std::make_shared<Meshed<2>>(
      problem,
      spread_mesh<2>([&](auto &mesh) { fill_unit_cube(mesh, cells, n); },
                     0,
                     Communicator(ranks)),
      [](auto &) {},
      data);
    return {meshed, meshed->full.get()};
  }

  void
  test(const std::string &name,
       const Problem<2>  &problem,
       const Cells        cells,
       const unsigned int n,
       MPI_Comm           ranks)
  {
    std::cout << name << '\n';
    const auto      serial  = spread(problem, cells, n, MPI_COMM_SELF);
    const auto      full    = spread(problem, cells, n, ranks);
    TrainingOptions options = quick_training(3);
    const auto      one     = train(*serial, options);
    options.gather_fields   = false;
    const auto many         = train(*full, options);
    check("each snapshot is solved once",
          many.info().full_solves == options.n_snapshots);
    many.save("model.h5");

    // Each mode, from the file, on one rank and on all.
    const auto      whole = ReducedModel<2>::load("model.h5", problem);
    const auto      part  = ReducedModel<2>::load("model.h5", *full);
    const Parameter mu{0.11, 1.7};
    const auto      probe = [&](FullModel<2> &on, const Vector<double> &u) {
      return on.probe(mu, u, {0.4, 0.45}).at(0);
    };
    Worst basis, partition;
    for (unsigned int m = 0; m < one.info().modes; ++m)
      {
        QueryResult mode = one.solve(mu);
        std::fill(mode.coefficients.begin(), mode.coefficients.end(), 0.);
        mode.coefficients[m]   = 1;
        const Vector<double> u = whole.reconstruct(mode, *serial);
        basis(relative_error(as_column(u),
                             as_column(one.reconstruct(mode, *serial))));
        partition(std::abs(probe(*full, part.reconstruct(mode, *full)) -
                           probe(*serial, u)));
      }
    check_below("the same modes", basis.value, 1e-8);
    check_below("on any partition", partition.value, 1e-13);

    const Column exact = as_column(serial->solve(mu));
    const auto   error = [&](const ReducedModel<2> &model) {
      return relative_error(
        as_column(model.reconstruct(model.solve(mu), *serial)), exact);
    };
    check_between("the same accuracy", error(whole) / error(one), 0.4, 2.5);
  }

  void
  fail_on_one_rank(const Communicator &ranks)
  {
    std::cout << "errors\n";
    unsigned int n_calls = 0;
    auto         problem = bent_problem<2>(
      make_linear_kernel<2>([&](const FEValues<2>  &values,
                                FullMatrix<double> &matrix,
                                Vector<double> &) {
        require(ranks.rank() + 1 < ranks.size() || ++n_calls < 20,
                "The last rank gives up.");
        for (const unsigned int i : values.dof_indices())
          matrix(i, i) = 1;
      }),
      1);
    for (const unsigned int group_size : {1U, ranks.size()})
      {
        n_calls                    = 0;
        TrainingOptions options    = quick_training(2);
        options.ranks_per_snapshot = group_size;
        check_throws("The last rank gives up", [&] {
          train(*spread(problem, Cells::cubes, 4, ranks.get()), options);
        });
      }

    TrainingOptions options = quick_training(2);
    options.gather_fields   = false;
    problem.kernel          = std::make_shared<PoissonKernel<2>>();
    const auto full         = spread(problem, Cells::cubes, 4, ranks.get());
    check_throws<ComputationError>(
      "Cannot write", [&] { train(*full, options).save("absent/model.h5"); });
  }
} // namespace

int
main(int argc, char **argv)
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const Communicator                     world(MPI_COMM_WORLD);
  if (world.rank() > 0)
    std::cout.setstate(std::ios::failbit);

  const auto kernel = make_kernel(diffusion<2>(Constant{1}, Constant{1}));
  test("triangles",
       bent_problem(kernel, 2, Cells::simplices),
       Cells::simplices,
       6,
       world.get());
  test("fewer triangles than ranks",
       bent_problem(kernel, 2, Cells::simplices),
       Cells::simplices,
       1,
       world.get());
  auto problem =
    bent_problem<2>(std::make_shared<dg::InteriorPenalty<2>>(
                      1, 1., [](const Point<2> &x) { return x[0] * x[1]; }),
                    1);
  problem.dirichlet.clear();
  problem.element = std::make_shared<FE_DGQ<2>>(1);
  test("interior faces", problem, Cells::cubes, 8, world.get());
  fail_on_one_rank(world);

  // The last rank waits for a message of its own meanwhile.
  const bool is_idle = world.size() > 1 && world.rank() + 1 == world.size();
  MPI_Comm   some{};
  MPI_Comm_split(world.get(), is_idle ? 1 : 0, 0, &some);
  int done = 0;
  if (is_idle)
    world.receive(&done, sizeof(done), 0);
  else
    test(
      "a sub-communicator", bent_problem(kernel, 2), Cells::hanging, 6, some);
  if (world.size() > 1 && world.rank() == 0)
    world.send(&done, sizeof(done), world.size() - 1);
  MPI_Comm_free(&some);
}
