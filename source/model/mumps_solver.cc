// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/model/mumps_solver.h>

#include <Amesos_Mumps.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>

namespace dtm::internal
{
  /** Amesos passes its settings on only before the analysis. */
  class MumpsSolver::Amesos : public Amesos_Mumps
  {
  public:
    using Amesos_Mumps::Amesos_Mumps;

    /** MUMPS counts its controls from 1. */
    int &
    control(const unsigned int number)
    {
      return MDS.icntl[number - 1];
    }

    int
    error() const
    {
      return MDS.infog[0];
    }

    bool
    lacks_work_space() const
    {
      constexpr std::array codes{-8, -9, -14, -15, -17, -20};
      return std::count(codes.begin(), codes.end(), error()) > 0;
    }
  };

  MumpsSolver::MumpsSolver(Epetra_CrsMatrix &matrix, const bool symmetric)
    : problem(std::make_unique<Epetra_LinearProblem>())
    , amesos(std::make_unique<Amesos>(*problem))
  {
    problem->SetOperator(&matrix);
    Teuchos::ParameterList settings;
    // Amesos would otherwise pick ranks from MPI_COMM_WORLD.
    settings.set("MaxProcs", -3);
    // Scaling takes a sixth of the time, and symmetric problems do without.
    if (symmetric)
      settings.sublist("mumps").set("ICNTL(8)", 0);
    amesos->SetParameters(settings);
    check(amesos->SymbolicFactorization(), "analysis");
  }

  MumpsSolver::~MumpsSolver() = default;

  void
  MumpsSolver::factorize()
  {
    // It is a percentage beyond the analysis's guess, and must fit an int.
    constexpr int most_spare_space = 1 << 20;
    int          &spare_space      = amesos->control(14);

    int code = amesos->NumericFactorization();
    while (code != 0 && amesos->lacks_work_space() &&
           spare_space < most_spare_space)
      {
        spare_space = 4 * std::max(spare_space, 25);
        code        = amesos->NumericFactorization();
      }
    check(code, "factorisation");
  }

  void
  MumpsSolver::solve(Epetra_MultiVector &right,
                     Epetra_MultiVector &left,
                     const bool          transposed)
  {
    problem->SetRHS(&right);
    problem->SetLHS(&left);
    amesos->SetUseTranspose(transposed);
    amesos->control(9) = transposed ? 0 : 1;
    check(amesos->Solve(), "solve");
  }

  void
  MumpsSolver::check(const int code, const char *stage) const
  {
    if (code == 0)
      return;
    // No other parameter would fare better, so this is no ComputationError.
    if (const int cause = amesos->error(); cause == -5 || cause == -7 ||
                                           cause == -13 ||
                                           amesos->lacks_work_space())
      throw std::bad_alloc();
    throw ComputationError(
      concat("MUMPS failed in its ",
             stage,
             " with code ",
             amesos->error(),
             ". The matrix may be singular: check the boundary conditions."));
  }
} // namespace dtm::internal
