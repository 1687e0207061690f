// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/equations/reduced_spectrum.h"

namespace dtm::internal
{
  Column
  SpectrumSizes::outputs(const Column      &eigenvalues,
                         const unsigned int zeros) const
  {
    if (eigenvalues.size() < zeros + n_eigenvalues)
      return Column::Constant(n_eigenvalues,
                              std::numeric_limits<double>::quiet_NaN());
    return eigenvalues_or_frequencies(eigenvalues.segment(zeros, n_eigenvalues),
                                      gives_frequencies);
  }

  Column
  SpectrumSizes::coarse_outputs(const Matrix &stiffness,
                                const Matrix &mass) const
  {
    const Index n = n_coarse_modes;
    return outputs(
      eigenpairs(stiffness.topLeftCorner(n, n), mass.topLeftCorner(n, n), false)
        .values,
      n_coarse_zeros);
  }

  Matrix
  matrix_of(TestedResidual &assembler)
  {
    Column residual(assembler.sizes.n_tests);
    Matrix matrix(residual.size(), assembler.sizes.n_unknowns);
    assembler.assemble(
      Column::Zero(assembler.sizes.n_functions), residual, &matrix);
    return matrix;
  }

  bool
  ReducedSpectrum::solve()
  {
    stiffness = matrix_of(stiffness_assembler);
    mass      = matrix_of(*mass_assembler);
    pairs     = eigenpairs(stiffness, mass);
    for (auto vector : pairs.vectors.colwise())
      if (vector.maxCoeff() < -vector.minCoeff())
        vector *= -1;
    return outputs().allFinite();
  }

  Column
  ReducedSpectrum::changes() const
  {
    const Column found = outputs() - sizes.coarse_outputs(stiffness, mass);
    return found.array().isNaN().select(std::numeric_limits<double>::infinity(),
                                        found);
  }

  Column
  ReducedSpectrum::nearby_outputs()
  {
    // The next few may coincide with the last one.
    constexpr Index n_further = 2;
    const auto      modes =
      pairs.vectors.middleCols(sizes.n_zeros,
                               std::min(sizes.n_eigenvalues + n_further,
                                        pairs.vectors.cols() - sizes.n_zeros));
    const auto projected = [&](ReducedAssembler &assembler) {
      return transposed_product(modes, product(matrix_of(assembler), modes));
    };
    return sizes.outputs(eigenpairs(projected(stiffness_assembler),
                                    projected(*mass_assembler),
                                    false)
                           .values,
                         0);
  }
} // namespace dtm::internal
