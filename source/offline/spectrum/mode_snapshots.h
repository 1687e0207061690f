// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/scales/solution_norm.h"
#include "offline/snapshots/snapshots.h"

namespace dtm::internal
{
  /**
   * An eigenproblem's solutions, as a Basis takes them in and measures them. An
   * eigenvalue's error goes with the square of its mode's, and so do the errors
   * here. The members are collective.
   */
  template <int dim>
  class ModeSnapshots
  {
  public:
    /** The references must outlive it. */
    ModeSnapshots(Discretization<dim>     &discretization,
                  Snapshots<dim>          &snapshots,
                  const SolutionNorm<dim> &norm,
                  Parameter                central);

    /** What the basis is to hold of the solution at @p mu, each vector as long
     * as it is important. */
    Matrix
    weighted(const Parameter &mu);

    /** After the modes of the basis have changed. */
    void
    forget_projections()
    {
      projections.clear();
    }

    /** Of the worst mode that is asked for, by the first @p n of the
     * orthonormal @p basis. */
    double
    projection_error(const Parameter &mu, const Matrix &basis, unsigned int n);

    /** Of the kept modes. */
    const Column &
    eigenvalues(const Parameter &mu);

    Column
    outputs(const Parameter &mu)
    {
      return outputs_of(discretization, snapshots.spectrum(mu), mu);
    }

    /** A snapshot's parameter near the middle of the box. */
    const Parameter central;

  private:
    Matrix
    normalized(const MatrixView &vectors) const;

    /** The part of each vector that the stiffness does not feel. */
    Matrix
    null_parts(Matrix vectors);

    Discretization<dim>     &discretization;
    Snapshots<dim>          &snapshots;
    const SolutionNorm<dim> &norm;

    /** K + s X, for the norm's matrix X. */
    std::unique_ptr<SparseSystem> shifted;
    double                        shift = 0;

    std::map<Parameter, Column> known_eigenvalues;

    /** The squares of each mode's coefficients, and last that of its rest. */
    std::map<Parameter, Matrix> projections;
  };
} // namespace dtm::internal
