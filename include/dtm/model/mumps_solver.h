// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <memory>

class Epetra_CrsMatrix;
class Epetra_LinearProblem;
class Epetra_MultiVector;

namespace dtm::internal
{
  /** MUMPS through Amesos. It has global state, so calls must not overlap. */
  class MumpsSolver
  {
  public:
    /** The matrix must outlive this object, and keep its pattern. */
    MumpsSolver(Epetra_CrsMatrix &matrix, bool symmetric);

    MumpsSolver(const MumpsSolver &) = delete;
    MumpsSolver &
    operator=(const MumpsSolver &) = delete;
    ~MumpsSolver();

    /** Keeps the symbolic work, and grows the work space if pivots need it. */
    void
    factorize();

    void
    solve(Epetra_MultiVector &right, Epetra_MultiVector &left, bool transposed);

  private:
    class Amesos;

    void
    check(int code, const char *stage) const;

    std::unique_ptr<Epetra_LinearProblem> problem;
    std::unique_ptr<Amesos>               amesos;
  };
} // namespace dtm::internal
