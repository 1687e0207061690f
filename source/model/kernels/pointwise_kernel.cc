// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/detail/pointwise_kernel.h>

#include "algebra/dense.h"

namespace dtm::internal
{
  /**
   * A cell's shape functions at all points, with the dofs sorted by component
   * so that each component's Jacobian rows are one small matrix product.
   */
  template <int dim>
  class ShapeTable
  {
  public:
    void
    fill(const dealii::FEValuesBase<dim> &values,
         const PhysicsTraits             &traits,
         const CellView<dim>             &cell,
         const dealii::Vector<double>    &u)
    {
      const auto &element = values.get_fe();
      dofs.clear();
      starts.assign(1, 0);
      for (unsigned int c = 0; c < traits.n_components; ++c)
        {
          for (unsigned int i = 0; i < u.size(); ++i)
            if (element.system_to_component_index(i).first == c)
              dofs.push_back(i);
          starts.push_back(dofs.size());
        }

      n_slots = traits.n_state_slots();
      shapes.resize(u.size(), n_slots * values.n_quadrature_points);
      coefficients.resize(u.size());
      for (unsigned int i = 0; i < u.size(); ++i)
        {
          coefficients[i] = u[dofs[i]];
          for (unsigned int q = 0; q < values.n_quadrature_points; ++q)
            {
              shapes(i, q * n_slots) = values.shape_value(dofs[i], q);
              const auto &gradient   = values.shape_grad(dofs[i], q);
              for (unsigned int d = 0; d < dim; ++d)
                {
                  shapes(i, q * n_slots + 1 + d) = gradient[d];
                  for (unsigned int e = d; e < dim && traits.uses_hessians; ++e)
                    shapes(i,
                           q * n_slots + 1 + dim + symmetric_index(dim, d, e)) =
                      values.shape_hessian(dofs[i], q)[d][e];
                }
            }
        }
      state.resize(traits.n_components * (n_slots + 1) + 1);
      state[traits.n_components * n_slots] = cell.rate_factor();
      past.resize(traits.uses_rates ? u.size() : 0);
      for (Index i = 0; i < past.size(); ++i)
        past[i] = cell.rate(u, dofs[i]) - cell.rate_factor() * coefficients[i];
    }

    /** One slot of the shape functions of component @p c, at point @p q. */
    auto
    slot(const unsigned int c, const unsigned int q, const unsigned int s) const
    {
      return of(c, shapes.col(q * n_slots + s));
    }

    /** The part of a sorted vector that belongs to component @p c. */
    template <typename Sorted>
    auto
    of(const unsigned int c, Sorted &&vector) const
    {
      return vector.segment(starts[c], starts[c + 1] - starts[c]);
    }

    const double *
    state_at(const unsigned int q)
    {
      for (unsigned int c = 0; c + 1 < starts.size(); ++c)
        for (unsigned int s = 0; s < n_slots; ++s)
          state[c * n_slots + s] = slot(c, q, s).dot(of(c, coefficients));
      const auto n_components = Index(starts.size() - 1);
      for (unsigned int c = 0; c < n_components && past.size() > 0; ++c)
        state.tail(n_components)[c] = slot(c, q, 0).dot(of(c, past));
      return state.data();
    }

    /** The local dof behind each sorted one, and where each component starts.
     */
    std::vector<unsigned int> dofs;
    std::vector<unsigned int> starts;

  private:
    unsigned int n_slots = 0;
    Matrix       shapes;
    Column       coefficients;
    Column       past;
    Column       state;
  };

  /** Physics with its points: those of a cell, or of one of its faces. */
  template <int dim>
  struct Integral
  {
    double
    JxW(const unsigned int q) const
    {
      return weights != nullptr ? weights[q] * values.JxW(q) : values.JxW(q);
    }

    /** Calls `visit(q, point)` for each that has a weight. */
    template <typename Visitor>
    void
    for_each_point(const Visitor &visit) const
    {
      const double size        = cell.size();
      const double material_id = cell.material_id();
      const bool is_simplex = !values.get_fe().reference_cell().is_hyper_cube();
      const bool is_on_face =
        boundary_id != dealii::numbers::internal_face_boundary_id;
      std::array<double, dim>                  position{};
      std::array<std::array<double, dim>, dim> inverse{};
      PointTensor<dim, double>                 normal{};
      for (const unsigned int q : values.quadrature_point_indices())
        {
          if (weights != nullptr && weights[q] == 0)
            continue;
          for (unsigned int d = 0; d < dim; ++d)
            {
              position[d] = values.quadrature_point(q)[d];
              normal[d]   = is_on_face ? values.normal_vector(q)[d] : 0;
              for (unsigned int e = 0; e < dim; ++e)
                inverse[e][d] = values.inverse_jacobian(q)[e][d];
            }
          visit(q,
                PointData<dim, double>{
                  position,
                  inverse,
                  is_on_face ? std::numeric_limits<double>::quiet_NaN() :
                               cell.wall_distance(q),
                  size,
                  material_id,
                  is_simplex,
                  cell.parameter(),
                  normal,
                  boundary_id,
                  cell.time(),
                  cell.rate_factor()});
        }
    }

    const PointOperator<dim>        &physics;
    const CellView<dim>             &cell;
    const dealii::FEValuesBase<dim> &values;
    const double                    *weights = nullptr;
    unsigned int boundary_id = dealii::numbers::internal_face_boundary_id;
  };

  /** Calls `visit(integral)` for a cell, and for each face that has terms. */
  template <int dim, typename Visitor>
  void
  for_each_integral(const PointOperator<dim> &physics,
                    const CellView<dim>      &cell,
                    const double             *weights,
                    const Visitor            &visit)
  {
    visit(Integral<dim>{physics, cell, cell.fe_values(), weights});
    for (unsigned int f = 0; f < cell.n_faces(); ++f)
      if (cell.at_boundary(f) && physics.acts_on_boundary(cell.boundary_id(f)))
        {
          const auto        &face = cell.face_values(f);
          const unsigned int first =
            cell.fe_values().n_quadrature_points + f * face.n_quadrature_points;
          visit(Integral<dim>{*physics.on_boundary(),
                              cell,
                              face,
                              weights != nullptr ? weights + first : nullptr,
                              cell.boundary_id(f)});
        }
  }

  /** A thread's arrays, kept from cell to cell. */
  template <int dim>
  struct KernelScratch
  {
    ShapeTable<dim> table;
    Column          terms;
    Matrix          point_jacobian;
    Column          residual;

    /** For each component: its test functions, and its terms' derivatives. */
    std::vector<Matrix> tests;
    std::vector<Matrix> tangents;
    Matrix              rows;

    static KernelScratch &
    of_this_thread()
    {
      thread_local KernelScratch scratch;
      return scratch;
    }
  };

  template <int dim>
  void
  add_residual(const Integral<dim>          &integral,
               const dealii::Vector<double> &u,
               dealii::Vector<double>       &residual,
               dealii::FullMatrix<double>   *jacobian)
  {
    const auto         &values       = integral.values;
    const PhysicsTraits traits       = integral.physics.traits();
    const unsigned int  n_components = traits.n_components,
                       first         = traits.first_coupled_slot();
    const unsigned int n_inputs      = traits.n_coupled_inputs(),
                       n_terms       = traits.n_coupled_terms();
    auto &scratch                    = KernelScratch<dim>::of_this_thread();
    auto &table                      = scratch.table;
    table.fill(values, traits, integral.cell, u);
    scratch.terms.resize(n_components * traits.n_term_slots());
    scratch.point_jacobian.resize(n_components * n_inputs,
                                  n_components * n_terms);
    scratch.residual.setZero(u.size());
    scratch.tests.resize(n_components);
    scratch.tangents.resize(n_components);
    for (unsigned int c = 0; c < n_components && jacobian != nullptr; ++c)
      {
        scratch.tests[c].setZero(table.starts[c + 1] - table.starts[c],
                                 n_terms * values.n_quadrature_points);
        scratch.tangents[c].setZero(u.size(), scratch.tests[c].cols());
      }

    integral.for_each_point([&](const unsigned int q, const auto &point) {
      integral.physics.residual(
        point,
        table.state_at(q),
        scratch.terms.data(),
        jacobian != nullptr ? scratch.point_jacobian.data() : nullptr);
      for (unsigned int c = 0; c < n_components; ++c)
        {
          for (unsigned int s = 0; s < traits.n_term_slots(); ++s)
            table.of(c, scratch.residual) +=
              (integral.JxW(q) * scratch.terms[c * traits.n_term_slots() + s]) *
              table.slot(c, q, s);

          for (unsigned int s = 0; s < n_terms && jacobian != nullptr; ++s)
            {
              scratch.tests[c].col(q * n_terms + s) =
                integral.JxW(q) * table.slot(c, q, first + s);
              for (unsigned int other = 0; other < n_components; ++other)
                for (unsigned int t = 0; t < n_inputs; ++t)
                  if (const double slope = scratch.point_jacobian(
                        other * n_inputs + t, c * n_terms + s);
                      slope != 0)
                    table.of(other, scratch.tangents[c].col(q * n_terms + s)) +=
                      slope * table.slot(other, q, first + t);
            }
        }
    });

    for (unsigned int i = 0; i < u.size(); ++i)
      residual[table.dofs[i]] += scratch.residual[i];
    for (unsigned int c = 0; c < n_components && jacobian != nullptr; ++c)
      {
        scratch.rows.noalias() =
          scratch.tangents[c] * scratch.tests[c].transpose();
        for (unsigned int i = 0; i < scratch.rows.cols(); ++i)
          for (unsigned int j = 0; j < u.size(); ++j)
            (*jacobian)(table.dofs[table.starts[c] + i], table.dofs[j]) +=
              scratch.rows(j, i);
      }
  }

  template <int dim>
  PointwiseKernel<dim>::PointwiseKernel(
    std::unique_ptr<const PointOperator<dim>> physics_)
    : physics(std::move(physics_))
    , traits(physics->traits())
  {
  }

  template <int dim>
  void
  PointwiseKernel<dim>::residual(const CellView<dim>          &cell,
                                 const dealii::Vector<double> &u,
                                 dealii::Vector<double>       &residual,
                                 dealii::FullMatrix<double>   *jacobian) const
  {
    for_each_integral(
      *physics, cell, cell.point_weights, [&](const Integral<dim> &integral) {
        add_residual(integral, u, residual, jacobian);
      });
  }

  template <int dim>
  void
  PointwiseKernel<dim>::outputs(const CellView<dim>          &cell,
                                const dealii::Vector<double> &u,
                                std::vector<double>          &shares) const
  {
    auto &scratch = KernelScratch<dim>::of_this_thread();
    scratch.terms.resize(shares.size());
    for_each_integral(
      *physics, cell, cell.point_weights, [&](const Integral<dim> &integral) {
        scratch.table.fill(integral.values, traits, cell, u);
        integral.for_each_point([&](const unsigned int q, const auto &point) {
          integral.physics.outputs(
            point, scratch.table.state_at(q), scratch.terms.data());
          for (std::size_t i = 0; i < shares.size(); ++i)
            shares[i] += integral.JxW(q) * scratch.terms[i];
        });
      });
  }

  template <int dim>
  void
  PointwiseKernel<dim>::pseudo_time_rates(const CellView<dim>          &cell,
                                          const dealii::Vector<double> &u,
                                          std::vector<double> &rates) const
  {
    auto &table = KernelScratch<dim>::of_this_thread().table;
    table.fill(cell.fe_values(), traits, cell, u);
    const Integral<dim> inside{*physics, cell, cell.fe_values()};
    inside.for_each_point([&](const unsigned int q, const auto &point) {
      const double *const state = table.state_at(q);
      for (unsigned int c = 0; c < rates.size(); ++c)
        rates[c] =
          std::max(rates[c], physics->pseudo_time_rate(point, state, c));
    });
  }

  template <int dim>
  dealii::UpdateFlags
  PointwiseKernel<dim>::update_flags() const
  {
    return CellKernel<dim>::update_flags() | dealii::update_inverse_jacobians |
           (traits.uses_hessians ? dealii::update_hessians :
                                   dealii::update_default);
  }

  template <int dim>
  dealii::UpdateFlags
  PointwiseKernel<dim>::face_update_flags() const
  {
    return physics->on_boundary() != nullptr ?
             update_flags() | dealii::update_normal_vectors |
               dealii::update_JxW_values :
             dealii::update_default;
  }

  template <int dim>
  bool
  PointwiseKernel<dim>::is_linear() const
  {
    return traits.is_linear;
  }

  template <int dim>
  bool
  PointwiseKernel<dim>::is_symmetric() const
  {
    return traits.is_symmetric;
  }

  template <int dim>
  std::vector<std::string>
  PointwiseKernel<dim>::output_names() const
  {
    return physics->output_names();
  }

  template class PointwiseKernel<1>;
  template class PointwiseKernel<2>;
  template class PointwiseKernel<3>;
} // namespace dtm::internal
