// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/point_operator.h>

#include "model/space/discretization.h"

namespace dtm::internal
{
  /** Some owned cells in a row or, with two sides, some interior faces. */
  struct Stretch
  {
    unsigned int n_sides;
    unsigned int begin;
    unsigned int end;

    unsigned int
    size() const
    {
      return end - begin;
    }
  };

  /**
   * One thread's means of running a kernel on the full mesh, in its current
   * shape. The solution `u` is in cell-wise form. Results arrive sized, with a
   * column for each place of the stretch unless said otherwise.
   */
  class LocalAssembler
  {
  public:
    virtual ~LocalAssembler() = default;

    /** Unless it is null, @p matrices gets each Jacobian, stored by rows. */
    virtual void
    residuals(const Stretch     &stretch,
              const ColumnView  &u,
              Eigen::Ref<Matrix> residuals,
              Matrix            *matrices) = 0;

    /**
     * Also each Jacobian times the cell-wise @p directions, one under the other
     * in @p images.
     */
    virtual void
    derivatives(const Stretch     &stretch,
                const ColumnView  &u,
                const MatrixView  &directions,
                Eigen::Ref<Matrix> residuals,
                Matrix            &images) = 0;

    virtual void
    outputs(const Stretch     &stretch,
            const ColumnView  &u,
            Eigen::Ref<Matrix> shares) = 0;
  };

  /** No stretch is longer. */
  constexpr unsigned int longest_stretch = 64;

  /** For any kernel: one cell after the other, through `FEValues`. */
  template <int dim>
  std::unique_ptr<LocalAssembler>
  make_cursor_assembler(const Discretization<dim> &discretization,
                        const CellKernel<dim>     &kernel);

  /** For pointwise physics: a cell in each lane of a vector register. */
  template <int dim>
  std::unique_ptr<LocalAssembler>
  make_lane_assembler(const Discretization<dim> &discretization,
                      const PointOperator<dim>  &physics,
                      InstructionSet             instruction_set);
} // namespace dtm::internal
