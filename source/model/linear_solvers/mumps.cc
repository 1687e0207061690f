// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/linear_solvers/mumps.h"

#include <dtm/base/errors.h>

#include <numeric>

namespace dtm::internal
{
  namespace
  {
    bool
    lacks_work_space(const int code)
    {
      constexpr std::array codes{-8, -9, -14, -15, -17, -20};
      return std::count(codes.begin(), codes.end(), code) > 0;
    }
  } // namespace

  template <typename Visitor>
  void
  Mumps::for_each_entry(const Visitor &visit) const
  {
    const EpetraRows entries(matrix);
    const MUMPS_INT  first = 1 + starts[ranks.rank()];
    for (int row = 0; row < matrix.NumMyRows(); ++row)
      for (int j = entries.starts[row]; j < entries.starts[row + 1]; ++j)
        if (const MUMPS_INT column = numbers[entries.columns[j]];
            !is_cholesky || column <= first + row)
          visit(first + row, column, entries.values[j]);
  }

  Mumps::Mumps(const Epetra_CrsMatrix &matrix,
               const Communicator     &ranks,
               const bool              cholesky)
    : is_cholesky(cholesky)
    , matrix(matrix)
    , ranks(ranks)
  {
    require(matrix.NumGlobalRows64() < std::numeric_limits<int>::max(),
            "The problem has too many unknowns for the direct solver. Use "
            "multigrid.");
    starts = ranks.concatenate(
      std::vector{matrix.NumMyRows() > 0 ? int(matrix.GRID64(0)) : 0});
    counts = ranks.concatenate(std::vector{matrix.NumMyRows()});
    for (int j = 0; j < matrix.NumMyCols(); ++j)
      numbers.push_back(1 + MUMPS_INT(matrix.GCID64(j)));
    for_each_entry([&](const MUMPS_INT row, const MUMPS_INT column, double) {
      rows.push_back(row);
      columns.push_back(column);
    });
    values.resize(rows.size());

    state.comm_fortran = MPI_Comm_c2f(ranks.get());
    state.par          = 1;
    state.sym          = is_cholesky ? 1 : 0;
    check(run(start), "start");

    // No messages. Scaling is of no use to Cholesky's method.
    control(1) = control(2) = control(3) = control(4) = 0;
    control(8)                                        = is_cholesky ? 0 : 7;
    state.n = std::accumulate(counts.begin(), counts.end(), 0);
    if (ranks.size() > 1)
      {
        // Each rank gives its own entries.
        control(18)   = 3;
        state.nnz_loc = MUMPS_INT8(rows.size());
        state.irn_loc = rows.data();
        state.jcn_loc = columns.data();
      }
    else
      {
        state.nnz = MUMPS_INT8(rows.size());
        state.irn = rows.data();
        state.jcn = columns.data();
      }
    if (const int code = run(analysis); code < 0)
      {
        run(stop);
        check(code, "analysis");
      }
  }

  Mumps::~Mumps()
  {
    int is_finalized = 0;
    MPI_Finalized(&is_finalized);
    if (is_finalized == 0)
      run(stop);
  }

  int
  Mumps::run(const Job job)
  {
    state.job = job;
    dmumps_c(&state);
    return state.infog[0];
  }

  bool
  Mumps::factorize()
  {
    double *next = values.data();
    for_each_entry(
      [&](MUMPS_INT, MUMPS_INT, const double value) { *next++ = value; });
    (ranks.size() > 1 ? state.a_loc : state.a) = values.data();

    // It is a percentage beyond the analysis's guess, and must fit an int.
    constexpr MUMPS_INT most_spare_space = 1 << 20;
    MUMPS_INT          &spare_space      = control(14);
    int                 code             = run(factorization);
    while (lacks_work_space(code) && spare_space < most_spare_space)
      {
        spare_space = 4 * std::max<MUMPS_INT>(spare_space, 25);
        code        = run(factorization);
      }

    constexpr int   zero_pivot = -10, not_definite = -40;
    const MUMPS_INT n_negative_pivots = state.infog[11];
    if (is_cholesky && (code == zero_pivot || code == not_definite ||
                        (code >= 0 && n_negative_pivots > 0)))
      return false;
    check(code, "factorisation");
    return true;
  }

  Matrix
  Mumps::solve(const Matrix &right_sides, const bool transposed)
  {
    const auto solve_in_place = [&](Matrix &whole) {
      control(9) = transposed ? 0 : 1;
      state.rhs  = whole.data();
      state.nrhs = MUMPS_INT(whole.cols());
      state.lrhs = state.n;
      check(run(solution), "solve");
    };

    Matrix solutions = right_sides;
    if (ranks.size() == 1)
      {
        solve_in_place(solutions);
        return solutions;
      }

    // Rank 0 holds whole vectors, so it takes a few at a time.
    constexpr Index at_once = 16;
    const int       n_mine  = counts[ranks.rank()];
    for (Index first = 0; first < solutions.cols(); first += at_once)
      {
        Matrix whole(ranks.rank() == 0 ? state.n : 0,
                     std::min(at_once, solutions.cols() - first));
        for (Index k = 0; k < whole.cols(); ++k)
          MPI_Gatherv(solutions.col(first + k).data(),
                      n_mine,
                      MPI_DOUBLE,
                      whole.col(k).data(),
                      counts.data(),
                      starts.data(),
                      MPI_DOUBLE,
                      0,
                      ranks.get());
        solve_in_place(whole);
        for (Index k = 0; k < whole.cols(); ++k)
          MPI_Scatterv(whole.col(k).data(),
                       counts.data(),
                       starts.data(),
                       MPI_DOUBLE,
                       solutions.col(first + k).data(),
                       n_mine,
                       MPI_DOUBLE,
                       0,
                       ranks.get());
      }
    return solutions;
  }

  void
  Mumps::check(const int code, const char *stage) const
  {
    if (code >= 0)
      return;
    // No other parameter would fare better, so this is no ComputationError.
    if (code == -5 || code == -7 || code == -13 || lacks_work_space(code))
      throw std::bad_alloc();
    throw ComputationError(
      concat("MUMPS failed in its ",
             stage,
             " with code ",
             code,
             ". The matrix may be singular: check the boundary conditions."));
  }
} // namespace dtm::internal
