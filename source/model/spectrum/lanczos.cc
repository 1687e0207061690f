// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/spectrum/lanczos.h"

#include <dtm/base/errors.h>

#include "model/linear_solvers/system_matrix.h"

#include <deal.II/lac/parpack_solver.h>

namespace dtm::internal
{
#ifdef DEAL_II_ARPACK_WITH_PARPACK
  // deal.II's PArpackSolver declares the routines. It would itself copy each
  // vector twice, and prints its failures.
  Matrix
  dominant_eigenvectors(const LanczosProblem &problem,
                        const Index           n,
                        double                tolerance)
  {
    constexpr int most_restarts = 300, shift_and_invert = 3, least_basis = 12;

    enum Request
    {
      apply_both = -1,
      apply_a    = 1,
      apply_mass = 2,
      done       = 99
    };

    const Communicator &ranks = problem.mass.communicator;
    require(
      ranks.sum(problem.start.size() == 0 ? 1 : 0) == 0,
      "A rank has no unknowns, which ARPACK cannot take. Use fewer ranks.");
    const auto lock         = lock_linear_algebra();
    MPI_Fint   communicator = MPI_Comm_c2f(ranks.get());
    int        n_own = int(problem.start.size()), n_wanted = int(n);
    int        n_basis =
      int(std::min(std::max<Index>(2 * n + 6, least_basis), problem.dimension));
    int                 n_work = n_basis * (n_basis + 8), request = 0, info = 1;
    std::array<int, 11> settings{
      1, 0, most_restarts, 1, 0, 0, shift_and_invert},
      places{};
    std::string generalized = "G", largest = "LM", all = "A";
    Column      residual = problem.start, vectors(3 * n_own), work(n_work);
    Matrix      basis(n_own, n_basis);
    const auto  vector = [&](const unsigned int i) {
      return vectors.segment(places[i] - 1, n_own);
    };

    while (request != done)
      {
        dealii::pdsaupd_(&communicator,
                         &request,
                         generalized.data(),
                         &n_own,
                         largest.data(),
                         &n_wanted,
                         &tolerance,
                         residual.data(),
                         &n_basis,
                         basis.data(),
                         &n_own,
                         settings.data(),
                         places.data(),
                         vectors.data(),
                         work.data(),
                         &n_work,
                         &info);
        if (request == apply_both)
          vector(1) = problem.apply_a(problem.mass.apply(vector(0)));
        else if (request == apply_a)
          vector(1) = problem.apply_a(vector(2));
        else if (request == apply_mass)
          vector(1) = problem.mass.apply(vector(0));
      }

    int              with_vectors = 1;
    double           shift        = 0;
    std::vector<int> chosen(n_basis);
    Column           values(n_basis);
    Matrix           found(n_own, n_basis);
    if (info == 0)
      dealii::pdseupd_(&communicator,
                       &with_vectors,
                       all.data(),
                       chosen.data(),
                       values.data(),
                       found.data(),
                       &n_own,
                       &shift,
                       generalized.data(),
                       &n_own,
                       largest.data(),
                       &n_wanted,
                       &tolerance,
                       residual.data(),
                       &n_basis,
                       basis.data(),
                       &n_own,
                       settings.data(),
                       places.data(),
                       vectors.data(),
                       work.data(),
                       &n_work,
                       &info);
    if (info != 0 || settings[4] < n)
      throw ComputationError(
        concat("ARPACK did not find the eigenvalues (code ",
               info,
               "). Check that the mass is positive, or ask for fewer."));
    return found.leftCols(n);
  }
#else
  Matrix
  dominant_eigenvectors(const LanczosProblem &, Index, double)
  {
    throw InputError("Eigenvalues need ARPACK with its parallel part. "
                     "Configure deal.II with DEAL_II_WITH_ARPACK=ON.");
  }
#endif
} // namespace dtm::internal
