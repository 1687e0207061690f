// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/model/problem.h>
#include <dtm/physics/transient.h>

namespace dtm
{
  namespace
  {
    template <int dim>
    class TransientKernel final : public CellKernel<dim>
    {
    public:
      TransientKernel(std::shared_ptr<const CellKernel<dim>> mass,
                      std::shared_ptr<const CellKernel<dim>> steady)
        : mass(std::move(mass))
        , steady(std::move(steady))
      {
      }

      void
      residual(const CellView<dim>          &cell,
               const dealii::Vector<double> &u,
               dealii::Vector<double>       &residual,
               dealii::FullMatrix<double>   *jacobian) const override
      {
        steady->residual(cell, u, residual, jacobian);

        dealii::Vector<double>     rate(u.size()), ignored(u.size());
        dealii::FullMatrix<double> matrix(u.size());
        mass->residual(cell, rate, ignored, &matrix);
        for (unsigned int i = 0; i < u.size(); ++i)
          rate[i] = cell.rate(u, i);
        matrix.vmult_add(residual, rate);
        if (jacobian != nullptr)
          jacobian->add(cell.rate_factor(), matrix);
      }

      dealii::UpdateFlags
      update_flags() const override
      {
        return mass->update_flags() | steady->update_flags();
      }

      dealii::UpdateFlags
      face_update_flags() const override
      {
        return mass->face_update_flags() | steady->face_update_flags();
      }

      dealii::UpdateFlags
      interior_face_update_flags() const override
      {
        return steady->interior_face_update_flags();
      }

      void
      interior_face_residual(
        const FaceView<dim>          &face,
        const dealii::Vector<double> &u,
        dealii::Vector<double>       &residual,
        dealii::FullMatrix<double>   *jacobian) const override
      {
        steady->interior_face_residual(face, u, residual, jacobian);
      }

      bool
      is_linear() const override
      {
        return steady->is_linear();
      }

      bool
      is_symmetric() const override
      {
        return mass->is_symmetric() && steady->is_symmetric();
      }

      bool
      is_thread_safe() const override
      {
        return mass->is_thread_safe() && steady->is_thread_safe();
      }

      std::vector<std::string>
      output_names() const override
      {
        return steady->output_names();
      }

      void
      outputs(const CellView<dim>          &cell,
              const dealii::Vector<double> &u,
              std::vector<double>          &shares) const override
      {
        steady->outputs(cell, u, shares);
      }

    private:
      std::shared_ptr<const CellKernel<dim>> mass;
      std::shared_ptr<const CellKernel<dim>> steady;
    };
  } // namespace

  template <int dim>
  std::shared_ptr<const CellKernel<dim>>
  make_transient_kernel(std::shared_ptr<const CellKernel<dim>> mass,
                        std::shared_ptr<const CellKernel<dim>> steady)
  {
    internal::require(
      mass && steady,
      "A transient kernel needs a mass and a steady kernel. Give both.");
    internal::require(mass->is_linear() && !internal::has_interior_faces(*mass),
                      "The mass must be a linear kernel without terms on "
                      "interior faces. For another, use CellView::rate().");
    return std::make_shared<TransientKernel<dim>>(std::move(mass),
                                                  std::move(steady));
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::shared_ptr<const CellKernel<(dim)>> make_transient_kernel(     \
    std::shared_ptr<const CellKernel<(dim)>>,                                  \
    std::shared_ptr<const CellKernel<(dim)>>)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm
