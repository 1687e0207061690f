// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/system/communicator.h"
#include "model/linear_solvers/epetra_view.h"

#include <dmumps_c.h>

namespace dtm::internal
{
  /**
   * One instance of MUMPS, with its analysis of a matrix's pattern. deal.II and
   * Amesos offer it without its symmetric mode, and for one vector at a time.
   */
  class Mumps
  {
  public:
    /** With @p cholesky it reads the lower triangle alone, and does not pivot.
     * The rows are numbered one rank after the other. */
    Mumps(const Epetra_CrsMatrix &matrix,
          const Communicator     &ranks,
          bool                    cholesky);

    Mumps(const Mumps &) = delete;
    Mumps &
    operator=(const Mumps &) = delete;
    ~Mumps();

    /**
     * False if Cholesky's method finds that the matrix is not definite. The
     * work space grows if pivots need it.
     */
    [[nodiscard]] bool
    factorize();

    Matrix
    solve(const Matrix &right_sides, bool transposed);

    const bool is_cholesky;

  private:
    enum Job
    {
      stop          = -2,
      start         = -1,
      analysis      = 1,
      factorization = 2,
      solution      = 3
    };

    /** Returns MUMPS's error code, which is negative, or else no error. */
    int
    run(Job job);

    void
    check(int code, const char *stage) const;

    /** MUMPS counts its controls and its results from 1. */
    MUMPS_INT &
    control(const unsigned int number)
    {
      return state.icntl[number - 1];
    }

    /** Calls `visit(row, column, value)` for this rank's entries that MUMPS
     * reads. */
    template <typename Visitor>
    void
    for_each_entry(const Visitor &visit) const;

    const Epetra_CrsMatrix &matrix;
    const Communicator      ranks;
    DMUMPS_STRUC_C          state{};

    /** MUMPS's number for each of the matrix's local columns. */
    std::vector<MUMPS_INT> numbers;

    std::vector<MUMPS_INT> rows;
    std::vector<MUMPS_INT> columns;
    std::vector<double>    values;

    /** Of each rank's owned dofs. */
    std::vector<int> starts;
    std::vector<int> counts;
  };
} // namespace dtm::internal
