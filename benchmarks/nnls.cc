// SPDX-License-Identifier: LGPL-2.1-or-later

// The cost of empirical quadrature on the airfoil, in products G x.
// Usage: dtm-benchmark-nnls FILE.prm [options of dtm-airfoil]
// With --output DIR, it writes the columns of G to DIR/G.bin, for other
// solvers.

#include "algebra/optimization/nnls.h"

#include "base/system/atomic_file.h"
#include "base/system/threads.h"
#include "driver/case.h"
#include "offline/reductor.h"

#include <airfoil/airfoil.h>

namespace
{
  using namespace dtm::internal;

  /** The uncompressed G, which training never forms. */
  Matrix
  quadrature_matrix(Reductor<2> &reductor, const unsigned int n_modes)
  {
    ModelBuilder<2>   &builder    = reductor.builder_for({n_modes});
    FullQuadrature<2> &all        = builder.all_cells;
    const auto        &parameters = reductor.basis().parameters();
    Matrix matrix(1 + n_modes * parameters.size(), all.sample.n_cells());
    matrix.topRows(1) =
      reductor.basis().discretization.scales.cell_volumes.transpose();
    for (std::size_t k = 0; k < parameters.size(); ++k)
      {
        const Column c =
          builder.solve_with_all_cells(parameters[k]).value().coefficients;
        matrix.middleRows(1 + k * n_modes, n_modes) = solve_dense(
          all.jacobian(c), all.shares(all.sample.test, all.local_residuals(c)));
      }
    return matrix;
  }

  double
  seconds_per_product(const Matrix &matrix)
  {
    const Column        ones = Column::Ones(matrix.cols());
    std::vector<double> times(101);
    for (double &time : times)
      {
        const Stopwatch stopwatch;
        product(matrix, ones);
        time = stopwatch.seconds();
      }
    std::sort(times.begin(), times.end());
    return times[50];
  }

  void
  measure(const Matrix &matrix,
          const char   *name,
          const double  target,
          const double  negligible)
  {
    const double    unit = seconds_per_product(matrix);
    const Stopwatch stopwatch;
    RowCompressor   compressor(
      matrix.cols(), WeightProblem::resolution, Communicator(), negligible);
    compressor.add_rows(matrix);
    const Matrix compressed  = compressor.compressed();
    const double compression = stopwatch.seconds();
    Nnls         nnls(compressed, compressed.rowwise().sum());
    while (nnls.residual_norm() > target && nnls.step())
      ;
    const double total = stopwatch.seconds();

    const Column weights = nnls.solution();
    std::cout << name << ": " << compressed.rows() << " rows kept, "
              << (weights.array() > 0).count() << " cells, residual "
              << (matrix * weights - matrix.rowwise().sum()).norm() << ", "
              << total << " s = " << std::lround(total / unit) << " products ("
              << std::lround(compression / unit) << " to compress)\n";
  }
} // namespace

int
main(int argc, char **argv)
{
  try
    {
      const airfoil::Airfoil application;
      const CommandLine      command_line(argc, argv);
      Case<2>                current(application, command_line);
      const ThreadLimit      single_thread(1);
      Reductor<2>  reductor(current.full_model(), current.training(), 20);
      const Matrix matrix =
        quadrature_matrix(reductor, std::min(20U, reductor.basis().rank()));
      std::cout << "G is " << matrix.rows() << " x " << matrix.cols() << '\n';
      if (command_line.has("output"))
        write_file(current.output_path("G.bin"), [&](std::ostream &out) {
          out.write(reinterpret_cast<const char *>(matrix.data()),
                    std::streamsize(matrix.size() * sizeof(double)));
        });
      const double relative = 1e-6 * matrix.rowwise().sum().norm();
      measure(matrix, "1e-6 of |b|", relative, 0);
      measure(matrix, "1e-6", 1e-6, 0);
      // Training cannot do this, for it learns the residual that it needs on
      // the way.
      constexpr double share = 3e-3;
      measure(
        matrix, "1e-6 of |b|, compressed for that", relative, share * relative);
      measure(matrix, "1e-6, compressed for that", 1e-6, share * 1e-6);
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << '\n';
      return 1;
    }
}
