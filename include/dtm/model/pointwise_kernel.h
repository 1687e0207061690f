// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/cell_kernel.h>
#include <dtm/model/point_operator.h>

namespace dtm::internal
{
  /** The cell kernel of pointwise physics: the loops over `FEValues`. */
  template <int dim>
  class PointwiseKernel final : public CellKernel<dim>
  {
  public:
    explicit PointwiseKernel(std::unique_ptr<const PointOperator<dim>> physics);

    const PointOperator<dim> &
    point_operator() const
    {
      return *physics;
    }

    /** Throws an InputError unless the physics can run on @p element. */
    void
    check(const dealii::FiniteElement<dim> &element) const;

    void
    residual(const CellView<dim>          &cell,
             const dealii::Vector<double> &u,
             dealii::Vector<double>       &residual,
             dealii::FullMatrix<double>   *jacobian) const override;

    dealii::UpdateFlags
    update_flags() const override;

    bool
    is_linear() const override;

    bool
    is_thread_safe() const override
    {
      return true;
    }

    bool
    is_symmetric() const override;

    std::vector<std::string>
    output_names() const override;

    void
    outputs(const CellView<dim>          &cell,
            const dealii::Vector<double> &u,
            std::vector<double>          &shares) const override;

    void
    pseudo_time_rates(const CellView<dim>          &cell,
                      const dealii::Vector<double> &u,
                      std::vector<double>          &rates) const override;

  private:
    std::unique_ptr<const PointOperator<dim>> physics;
    PhysicsTraits                             traits;
  };
} // namespace dtm::internal
