// SPDX-License-Identifier: LGPL-2.1-or-later

// What training does differently for many cells, or for many modes.

#include "offline/quadrature/candidate_cells.h"

#include <deal.II/distributed/tria.h>

#include "problems.h"

namespace
{
  using namespace tests;

  Meshed<2>
  on_all_ranks(const Problem<2>  &problem,
               const Cells        cells,
               const unsigned int n)
  {
    return {problem,
            std::make_unique<dealii::parallel::distributed::Triangulation<2>>(
              MPI_COMM_WORLD),
            [&](auto &mesh) { fill_unit_cube(mesh, cells, n); }};
  }

  void
  test_sparse_jacobian(const Problem<2> &problem)
  {
    const auto         meshed = on_all_ranks(problem, Cells::hanging, 8);
    Discretization<2> &discretization = meshed.full->discretization();
    const Index        n              = discretization.space.n_owned();
    const Matrix       basis          = random_matrix(n, 17);
    const Column       coefficients   = Column::LinSpaced(17, -1, 2);
    for (const Matrix &tests :
         {Matrix(basis.leftCols(16)), random_matrix(n, 20)})
      {
        FullQuadrature<2> all(discretization, basis, tests, 16);
        all.move({0.1, 1.5});
        Column       residual;
        const Matrix jacobian = all.jacobian(coefficients, &residual);
        const Matrix by_cells =
          discretization.assembler().project(all.sample.basis * coefficients,
                                             all.sample.test,
                                             all.sample.basis.leftCols(16));
        check_below("the residual against the cells'",
                    relative_error(residual, by_cells.col(0)),
                    1e-13);
        check_below("the Jacobian against the cells'",
                    relative_error(jacobian, by_cells.rightCols(16)),
                    1e-13);
      }
  }

  void
  test_candidates(const Problem<2> &problem)
  {
    const auto          meshed = on_all_ranks(problem, Cells::cubes, 40);
    Discretization<2>  &discretization = meshed.full->discretization();
    const Communicator &ranks          = discretization.space.communicator();
    const Matrix      basis = random_matrix(discretization.space.n_owned(), 4);
    FullQuadrature<2> all(discretization, basis, basis, 4);
    CellSummands<2>   cells(all, all.sample.test);
    cells.move({0.1, 1.5});
    const Column state = Column::Ones(4), step = Column::Unit(4, 2);

    // One cell alone has a share in this row, however small.
    Matrix lone = Matrix::Zero(1, all.n_owned_cells());
    lone(0, 7)  = ranks.rank() == 0 ? 1e-20 : 0;
    CandidateCells<2> candidates(
      all,
      all.sample.test,
      importance_of_cells({cells.volume(), cells.residual(state), lone}, ranks),
      200);
    const auto &drawn = candidates.indices;
    check_between("candidates", ranks.sum(double(drawn.size())), 110, 240);
    check("the lone cell is one",
          ranks.rank() > 0 || std::count(drawn.begin(), drawn.end(), 7) == 1);

    for (const auto &[narrow, wide] :
         {std::pair(candidates.residual(state), cells.residual(state)),
          std::pair(candidates.change(state, step), cells.change(state, step)),
          std::pair(candidates.outputs(state), cells.outputs(state))})
      check_below(
        "their shares, and the sums of all",
        relative_error(narrow.leftCols(drawn.size()), wide(Eigen::all, drawn)) +
          relative_error(candidates.sums_of(narrow), wide.rowwise().sum()),
        1e-12);
  }

  void
  test_training(const Problem<2> &problem)
  {
    const auto      meshed  = on_all_ranks(problem, Cells::cubes, 100);
    TrainingOptions options = quick_training(8);
    options.n_snapshots     = 16;
    const auto        model = train(*meshed.full, options);
    const Parameter   mu{0.04, 1.83};
    const auto        exact  = meshed.full->solve(mu);
    const QueryResult result = model.solve(mu);
    check_below("sampled points", model.info().sampled_points, 130);
    check_below(
      "the energy's error",
      std::abs(result.outputs[0] / meshed.full->outputs(mu, exact)[0] - 1),
      5e-7);
    check_below("the measured error", model.info().measured_error, 1e-5);
  }
} // namespace

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) > 0)
    std::cout.setstate(std::ios::failbit);
  const auto problem =
    bent_problem(make_kernel(diffusion<2>(Constant{1}, Constant{1})), 1);
  test_sparse_jacobian(problem);
  test_candidates(problem);
  test_training(problem);
}
