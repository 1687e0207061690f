// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "model/batches/batch_algebra.h"
#include "online/equations/reduced_assembler.h"

namespace dtm::internal
{
  /** A reduced Jacobian, summed over batches. Its lanes are added up only after
   * the last. */
  template <unsigned int lanes>
  class JacobianSums
  {
    using Real                         = Pack<lanes>;
    static constexpr std::size_t width = modes_per_block;

  public:
    /** A batch has up to @p most_terms coupled terms in a lane. */
    JacobianSums(const EquationSizes &sizes,
                 const bool           is_symmetric,
                 const std::size_t    most_terms)
      : is_symmetric(is_symmetric)
      , n_trial_blocks(n_blocks(sizes.n_unknowns, width))
      , n_test_blocks(n_blocks(sizes.n_tests, width))
      , tangent(most_terms * n_trial_blocks * width)
      , sums(n_test_blocks * n_trial_blocks * width * width)
    {
      const std::size_t n_rows = sizes.n_tests, n_columns = sizes.n_unknowns;
      for (std::size_t i = 0; i < n_rows; ++i)
        for (std::size_t j = 0; j < (is_symmetric ? i + 1 : n_columns); ++j)
          entries.push_back(
            {unsigned(
               ((i / width * n_trial_blocks + j / width) * width + i % width) *
                 width +
               j % width),
             unsigned(j * n_rows + i),
             unsigned(is_symmetric ? i * n_rows + j : j * n_rows + i)});
    }

    void
    clear()
    {
      is_empty = true;
    }

    /** The @p modes and the @p tests are in the layout of
     * BatchOperator::tangent(), which sets the @p terms. */
    template <int dim>
    void
    add(const BatchOperator<dim, lanes> &physics,
        const CellBatch<dim, Real>      &batch,
        const Real                      *modes,
        const Real                      *tests,
        const std::size_t                n_terms,
        Real                            *terms)
    {
      if (n_trial_blocks == 0)
        return physics.residual(batch, terms);
      physics.tangent(batch, modes, n_trial_blocks, tangent.data(), terms);
      test_tangent(tests, n_terms);
      is_empty = false;
    }

    void
    collect(Matrix &jacobian) const
    {
      double *const to = jacobian.data();
      for (const auto &[sum, place, mirrored] : entries)
        to[place] = to[mirrored] = is_empty ? 0 : sum_of_lanes(sums[sum]);
    }

    /** Those that differ. */
    double
    n_entries() const
    {
      return double(entries.size());
    }

  private:
    void
    test_tangent(const Real *tests, const std::size_t n_terms)
    {
      compiled_for(Lanes<lanes>(), [&] {
        for (std::size_t i = 0; i < n_test_blocks; ++i)
          for (std::size_t j = 0; j < (is_symmetric ? i + 1 : n_trial_blocks);
               ++j)
            {
              const Real *rows    = tests + i * n_terms * width;
              const Real *columns = &tangent[j * n_terms * width];
              Real *block = &sums[(i * n_trial_blocks + j) * width * width];
              if (is_symmetric && i == j)
                add_outer_products<true>(
                  rows, columns, n_terms, !is_empty, block);
              else
                add_outer_products<false>(
                  rows, columns, n_terms, !is_empty, block);
            }
      });
    }

    bool        is_symmetric;
    std::size_t n_trial_blocks;
    std::size_t n_test_blocks;

    /** For each entry that differs: its place in the sums, in the matrix, and
     * across the diagonal if it is there too. */
    std::vector<std::array<unsigned int, 3>> entries;

    std::vector<Real> tangent;
    std::vector<Real> sums;

    /** The first batch then sets the sums, which saves clearing them. */
    bool is_empty = true;
  };
} // namespace dtm::internal
