// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/eigenpairs.h"
#include "model/space/discretization.h"

namespace dtm::internal
{
  /** An eigenproblem's solution at one parameter. */
  struct Spectrum
  {
    Parameter mu;

    /** The n_kept_modes() in rising order, followed by a free body's motions.
     */
    Matrix vectors;
  };

  /** Those asked for, and a few that may fall below them at another parameter.
   */
  template <int dim>
  Index
  n_kept_modes(const Problem<dim> &problem)
  {
    const Index n = problem.eigenproblem.n_eigenvalues;
    return n + 2 + n / 4;
  }

  /** V^T K V and V^T M V. It is collective, like all that follows. */
  template <int dim>
  std::pair<Matrix, Matrix>
  project_pair(Discretization<dim> &discretization,
               const Parameter     &mu,
               const MatrixView    &vectors);

  /** Of the kept modes. */
  template <int dim>
  Column
  eigenvalues_of(Discretization<dim> &discretization, const Spectrum &spectrum);

  /** All of the problem's outputs. At another @p mu than the spectrum's, they
   * are right to second order. */
  template <int dim>
  Column
  outputs_of(Discretization<dim> &discretization,
             const Spectrum      &spectrum,
             const Parameter     &mu);

  /** A row for each output. Where eigenvalues coincide, they hold towards the
   * box's centre. */
  template <int dim>
  Matrix
  gradients_of(Discretization<dim> &discretization, const Spectrum &spectrum);

  /**
   * Finds the lowest eigenvalues that are not zero, by Lanczos' method for (K +
   * s M)^-1 M.
   *
   * That can miss a copy of a multiple eigenvalue, so it looks again beside all
   * that it has found. A free body's motions are found and set aside. A vector
   * element has too many zeros for that, and they are filtered out.
   */
  template <int dim>
  class EigenSolver
  {
  public:
    explicit EigenSolver(Discretization<dim> &discretization);

    /** It holds until the next solve at another parameter. */
    const Spectrum &
    solve(const Parameter &mu);

    unsigned int n_solves = 0;

  private:
    void
    factorize(const Parameter &mu);

    /** With the factors at hand: the kept modes, and a free body's motions. It
     * stops at a filtered zero that has come through. */
    std::pair<Eigenpairs, Matrix>
    find_lowest(const Parameter &mu);

    std::pair<Eigenpairs, Matrix>
    find_with_fitting_shift(const Parameter &mu);

    /** Throws a ComputationError if it cannot tell. */
    bool
    is_zero(double eigenvalue) const;

    /** No true eigenvalue that is so small gets past the filter. */
    bool
    is_noise(const double eigenvalue) const
    {
      return eigenvalue < 1e-3 * shift;
    }

    /** M v, for vectors that meet the constraints. */
    Matrix
    apply_mass(const MatrixView &vectors) const;

    /** @p n modes that are orthogonal to those @p known. */
    Eigenpairs
    search(const Parameter &mu, const Matrix &known, Index n, double tolerance);

    Discretization<dim>          &discretization;
    std::unique_ptr<SparseSystem> shifted;
    std::unique_ptr<SparseSystem> mass;
    const bool                    filters_zeros;

    /** The shift over the scale. The next solve starts with what has served. */
    double share_of_scale;

    /** About the largest eigenvalue. */
    double scale  = 0;
    double shift  = 0;
    Index  n_free = 0;

    std::optional<Spectrum> last;
  };
} // namespace dtm::internal
