// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/basis/field_balance.h"

#include <dtm/base/errors.h>

#include "geometry/cells/element_parts.h"
#include "model/assembly/mesh_assembler.h"

namespace dtm::internal
{
  namespace
  {
    /** Smooth over the domain, and with no symmetry that could hide a term. */
    template <int dim>
    Column
    smooth_load(Discretization<dim> &discretization)
    {
      const Matrix       &points = discretization.mesh.node_set().points;
      const Communicator &ranks  = discretization.space.communicator();
      constexpr double    none   = -std::numeric_limits<double>::infinity();
      dealii::Point<dim>  lower, upper;
      for (unsigned int d = 0; d < dim; ++d)
        {
          lower[d] =
            -ranks.largest(points.size() > 0 ? -points.row(d).minCoeff() : none)
               .first;
          upper[d] =
            ranks.largest(points.size() > 0 ? points.row(d).maxCoeff() : none)
              .first;
        }
      const auto wave = [&](const dealii::Point<dim> &x) {
        double value = 0;
        for (unsigned int d = 0; d < dim; ++d)
          value +=
            std::cos((4 + d) * (x[d] - lower[d]) / (upper[d] - lower[d]));
        return value;
      };
      const auto kernel =
        make_linear_kernel<dim>([&](const dealii::FEValues<dim> &values,
                                    dealii::FullMatrix<double> &,
                                    dealii::Vector<double> &load) {
          for (const unsigned int q : values.quadrature_point_indices())
            {
              const double weight =
                wave(values.quadrature_point(q)) * values.JxW(q);
              for (const unsigned int i : values.dof_indices())
                load[i] -= weight * values.shape_value_component(
                                      i, q, component_of(values.get_fe(), i));
            }
        });
      discretization.move_to_reference();
      return MeshAssembler<dim>(discretization, *kernel)
        .assemble(Column::Zero(discretization.space.n_owned()));
    }

    /** Entry (f, g): the dual norm of f's equations for a change of 1 in g. */
    template <int dim>
    Matrix
    field_couplings(Discretization<dim>      &discretization,
                    const Linearization<dim> &jacobian,
                    const SolutionNorm<dim>  &norm)
    {
      const auto  &fields    = discretization.problem.fields;
      const Column load      = smooth_load(discretization);
      Matrix       squares   = Matrix::Zero(fields.size(), fields.size());
      unsigned int component = 0;
      for (Index g = 0; g < squares.cols(); ++g)
        for (unsigned int i = 0; i < fields[g].n_components; ++i)
          {
            const Column probe = norm.riesz(
              load.cwiseProduct(discretization.space.indicator(component++)));
            if (const double size = norm.field_norms(probe).wholes[g]; size > 0)
              squares.col(g).array() +=
                (norm.field_norms(norm.riesz(jacobian.multiply(probe))).wholes /
                 size)
                  .square();
          }
      return squares.cwiseSqrt();
    }

    /** For each field's equations: the relative error that a unit residual
     * causes. */
    template <int dim>
    FieldValues
    amplifications(Discretization<dim>     &discretization,
                   Linearization<dim>      &jacobian,
                   const SolutionNorm<dim> &norm,
                   const FieldValues       &typical)
    {
      const auto  &fields    = discretization.problem.fields;
      const Column load      = smooth_load(discretization);
      FieldValues  largest   = FieldValues::Zero(typical.size());
      unsigned int component = 0;
      for (Index f = 0; f < largest.size(); ++f)
        for (unsigned int i = 0; i < fields[f].n_components; ++i)
          {
            const Column residual =
              load.cwiseProduct(discretization.space.indicator(component++));
            const FieldValues errors =
              norm.field_norms(jacobian.step_for(residual)).wholes / typical;
            if (const double size =
                  norm.field_norms(norm.riesz(residual)).wholes[f];
                size > 0)
              largest[f] = std::max(largest[f], errors.matrix().norm() / size);
          }
      return largest;
    }

    /** The least variation of field @p g that balances the others' terms. */
    double
    natural_size(const Matrix &couplings, FieldValues typical, const Index g)
    {
      typical[g]          = 0;
      const Column others = couplings * typical.matrix();
      double       least  = std::numeric_limits<double>::infinity();
      for (Index f = 0; f < others.size(); ++f)
        if (couplings(f, g) > 0)
          least = std::min(least, others[f] / couplings(f, g));
      return std::isfinite(least) ? least : 0;
    }
  } // namespace

  template <int dim>
  void
  balance_fields(Discretization<dim> &discretization,
                 Linearization<dim>  &jacobian,
                 FieldValues          typical,
                 SolutionNorm<dim>   &norm)
  {
    // Below this share of its natural size, a field is the solver's noise, as
    // the pressure of Couette flow is. That must not be magnified.
    constexpr double noise = 1e-5;

    const Matrix couplings = field_couplings(discretization, jacobian, norm);
    const FieldValues seen = typical;
    for (Index g = 0; g < typical.size(); ++g)
      if (const double natural = natural_size(couplings, seen, g);
          seen[g] <= noise * natural)
        typical[g] = natural > 0 ? natural : 1;

    // Where the Jacobian has no inverse, the size of the terms stands in.
    const FieldValues terms = couplings * typical.matrix();
    FieldValues       gains = (terms > 0).select(terms, 1.).inverse();
    try
      {
        const FieldValues found =
          amplifications(discretization, jacobian, norm, typical);
        if (found.allFinite() && (found > 0).all())
          gains = found;
      }
    catch (const ComputationError &)
      {
      }
    norm.set_weights(typical.square().inverse(), gains / typical);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template void balance_fields(Discretization<dim> &,                          \
                               Linearization<dim> &,                           \
                               FieldValues,                                    \
                               SolutionNorm<dim> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
