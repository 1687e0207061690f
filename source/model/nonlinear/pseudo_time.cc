// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/nonlinear/pseudo_time.h"

#include "geometry/cells/element_parts.h"
#include "model/assembly/mesh_assembler.h"

namespace dtm::internal
{
  namespace
  {
    /** Its "residual" is the inertia. It is NaN where the rate is the default.
     */
    template <int dim>
    class PseudoTimeKernel : public CellKernel<dim>
    {
    public:
      explicit PseudoTimeKernel(const CellKernel<dim> &kernel)
        : kernel(kernel)
      {
      }

      bool
      is_thread_safe() const override
      {
        return kernel.is_thread_safe();
      }

      dealii::UpdateFlags
      update_flags() const override
      {
        return kernel.update_flags() | dealii::update_values;
      }

      void
      residual(const CellView<dim>          &cell,
               const dealii::Vector<double> &u,
               dealii::Vector<double>       &diagonal,
               dealii::FullMatrix<double> * /*jacobian*/) const override
      {
        const auto         &values = cell.fe_values();
        std::vector<double> rates(values.get_fe().n_components());
        kernel.pseudo_time_rates(cell, u, rates);
        for (double &rate : rates)
          if (std::abs(rate * cell.size() * cell.size() - 1) < 1e-14)
            rate = std::numeric_limits<double>::quiet_NaN();

        // Row sums would vanish at the vertices of quadratic triangles.
        const auto &element = values.get_fe();
        for (const unsigned int i : values.dof_indices())
          for (unsigned int first = component_of(element, i), c = first;
               c < first + element.n_nonzero_components(i);
               ++c)
            for (const unsigned int q : values.quadrature_point_indices())
              diagonal[i] +=
                rates[c] * std::pow(values.shape_value_component(i, q, c), 2) *
                values.JxW(q);
      }

    private:
      const CellKernel<dim> &kernel;
    };
  } // namespace

  template <int dim>
  Column
  pseudo_time_inertia(const Discretization<dim> &discretization,
                      const Linearization<dim>  &jacobian,
                      const Column              &u)
  {
    // About what mass / h^2 is of the sizes in a row of the Laplacian.
    constexpr double share_of_row = 0.05;

    const DofSpace             &space = discretization.space;
    const PseudoTimeKernel<dim> kernel(*discretization.problem.kernel);
    const Column given = MeshAssembler<dim>(discretization, kernel).assemble(u);
    Column       derived = Column::Zero(u.size());
    if (space.communicator().sum(given.hasNaN() ? 1 : 0) > 0)
      for (unsigned int c = 0;
           c < discretization.problem.element->n_components();
           ++c)
        {
          const Column mask = space.indicator(c);
          const double sign = std::copysign(
            1., space.communicator().sum(mask.dot(jacobian.diagonal())));
          derived +=
            sign * share_of_row * mask.cwiseProduct(jacobian.term_sizes(mask));
        }

    Column inertia = given.array().isNaN().select(derived, given);
    space.zero_constrained(inertia);
    return inertia;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Column pseudo_time_inertia(                                         \
    const Discretization<dim> &, const Linearization<dim> &, const Column &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
