// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/eigenpairs.h"
#include "online/equations/reduced_assembler.h"

#include <memory>

namespace dtm::internal
{
  /** Where the eigenvalues are among those of the reduced matrices. */
  struct SpectrumSizes
  {
    /** It is 0 unless the problem is one for eigenvalues. */
    unsigned int n_eigenvalues     = 0;
    bool         gives_frequencies = false;

    /** So many lower ones stand for zero. */
    unsigned int n_zeros = 0;

    /** The leading modes that the estimate compares with, and their zeros. */
    unsigned int n_coarse_modes = 0;
    unsigned int n_coarse_zeros = 0;

    /** As outputs, from all of a pair's @p eigenvalues. They are NaN if it has
     * too few. */
    Column
    outputs(const Column &eigenvalues, unsigned int zeros) const;

    /** The same for the pair's leading modes. */
    Column
    coarse_outputs(const Matrix &stiffness, const Matrix &mass) const;
  };

  /** The matrix of a linear kernel, on the shape that its @p assembler is at.
   */
  Matrix
  matrix_of(TestedResidual &assembler);

  /** Rayleigh and Ritz's method, on a rule for each matrix. */
  class ReducedSpectrum
  {
  public:
    /** The @p stiffness must outlive it. */
    ReducedSpectrum(const SpectrumSizes              &sizes,
                    ReducedAssembler                 &stiffness,
                    std::unique_ptr<ReducedAssembler> mass)
      : mass_assembler(std::move(mass))
      , sizes(sizes)
      , stiffness_assembler(stiffness)
    {
    }

    /** On the shape that both assemblers are at. False if there are too few
     * eigenvalues. */
    bool
    solve();

    /** Of the last solve. */
    Column
    outputs() const
    {
      return sizes.outputs(pairs.values, sizes.n_zeros);
    }

    auto
    mode(const Index i) const
    {
      return pairs.vectors.col(sizes.n_zeros + i);
    }

    /** What the modes beyond the coarse ones have changed. It is infinite if
     * the coarse ones have no answer. */
    Column
    changes() const;

    /** With the assemblers on a nearby shape, to second order. */
    Column
    nearby_outputs();

    const std::unique_ptr<ReducedAssembler> mass_assembler;

  private:
    SpectrumSizes     sizes;
    ReducedAssembler &stiffness_assembler;
    Matrix            stiffness;
    Matrix            mass;
    Eigenpairs        pairs;
  };
} // namespace dtm::internal
