// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/detail/point_operator.h>
#include <dtm/model/cell_kernel.h>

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

    void
    residual(const CellView<dim>          &cell,
             const dealii::Vector<double> &u,
             dealii::Vector<double>       &residual,
             dealii::FullMatrix<double>   *jacobian) const override;

    dealii::UpdateFlags
    update_flags() const override;

    dealii::UpdateFlags
    face_update_flags() const override;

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

  /** The physics behind a kernel of make_kernel(), and null for any other. */
  template <int dim>
  const PointOperator<dim> *
  physics_of(const CellKernel<dim> &kernel)
  {
    const auto *pointwise = dynamic_cast<const PointwiseKernel<dim> *>(&kernel);
    return pointwise != nullptr ? &pointwise->point_operator() : nullptr;
  }

  template <int dim>
  bool
  has_tuned_path(const Problem<dim> &problem)
  {
    return physics_of(*problem.kernel) != nullptr;
  }
} // namespace dtm::internal
