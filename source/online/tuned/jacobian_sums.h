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
      : sizes(sizes)
      , is_symmetric(is_symmetric)
      , n_trial_blocks(n_blocks(sizes.n_unknowns, width))
      , n_test_blocks(n_blocks(sizes.n_tests, width))
      , tangent(most_terms * n_trial_blocks * width)
      , sums(n_test_blocks * n_trial_blocks * width * width)
    {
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
      if (is_empty)
        jacobian.setZero();
      const std::size_t n_rows    = is_empty ? 0 : jacobian.rows(),
                        n_columns = jacobian.cols();
      double *const entries       = jacobian.data();
      for (std::size_t i = 0; i < n_rows; ++i)
        {
          const Real *row =
            &sums[(i / width * n_trial_blocks * width + i % width) * width];
          const std::size_t end = is_symmetric ? i + 1 : n_columns;
          for (std::size_t first = 0; first < end;
               first += width, row += width * width)
            for (std::size_t j = first; j < std::min(end, first + width); ++j)
              {
                const double sum = entries[j * n_rows + i] =
                  sum_of_lanes(row[j - first]);
                if (is_symmetric)
                  entries[i * n_rows + j] = sum;
              }
        }
    }

    /** Those that differ. */
    double
    n_entries() const
    {
      return double(sizes.n_unknowns) * (is_symmetric ?
                                           double(sizes.n_unknowns + 1) / 2 :
                                           double(sizes.n_tests));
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

    EquationSizes sizes;
    bool          is_symmetric;
    std::size_t   n_trial_blocks;
    std::size_t   n_test_blocks;

    std::vector<Real> tangent;
    std::vector<Real> sums;

    /** The first batch then sets the sums, which saves clearing them. */
    bool is_empty = true;
  };
} // namespace dtm::internal
