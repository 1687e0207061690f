// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/nonlinear/linearization.h"

#include <dtm/base/errors.h>

#include "model/assembly/mesh_assembler.h"

namespace dtm::internal
{
  template <int dim>
  Linearization<dim>::Linearization(Discretization<dim> &discretization)
    : discretization(discretization)
    , matrix(discretization.make_system(
        true,
        discretization.problem.kernel->is_symmetric()))
  {
    // A scalar without a level lacks a boundary condition, and stays singular.
    const unsigned int n = discretization.problem.element->n_components();
    for (unsigned int c = 0; c < n && n > 1; ++c)
      if (!discretization.space.is_prescribed(c) &&
          discretization.space.admits_constant(c))
        unheld.push_back(c);
  }

  template <int dim>
  Column
  Linearization<dim>::reinit(const Parameter &mu, const ColumnView &u)
  {
    discretization.move(mu);
    Column residual = discretization.assembler().assemble(u, matrix.get());

    pins.setZero(u.size());
    floating.clear();
    for (const unsigned int component : unheld)
      if (is_unfelt(component))
        floating.push_back(component);
    for (const unsigned int component : floating)
      pin(component);
    return residual;
  }

  template <int dim>
  bool
  Linearization<dim>::is_unfelt(const unsigned int component) const
  {
    const DofSpace &space    = discretization.space;
    const Column    constant = space.constant(component);
    const Column    felt     = multiply(constant).cwiseAbs();
    const Column    terms    = term_sizes(constant);

    const double round_off = 1e-12 + 100 * discretization.scales.round_off;
    for (unsigned int c = 0; c < discretization.problem.element->n_components();
         ++c)
      if (space.extremes(felt, c).second >
          round_off * space.extremes(terms, c).second)
        return false;
    return true;
  }

  template <int dim>
  void
  Linearization<dim>::pin(const unsigned int component)
  {
    const DofSpace &space = discretization.space;
    const Column    sizes = term_sizes(Column::Ones(pins.size()))
                           .cwiseProduct(space.constant(component));
    Index dof = 0;
    const auto [size, owner] =
      space.communicator().largest(sizes.size() > 0 ? sizes.maxCoeff(&dof) : 0);

    Column added = Column::Zero(pins.size());
    if (owner == space.communicator().rank())
      added[dof] = size;
    matrix->add_to_diagonal(added);
    pins += added;
  }

  template <int dim>
  void
  Linearization<dim>::add_inertia(const ColumnView &inertia)
  {
    // Inertia of its own would keep a floating component from being one.
    Column added = inertia;
    for (const unsigned int component : floating)
      added -= added.cwiseProduct(discretization.space.indicator(component));
    matrix->add_to_diagonal(added);
  }

  template <int dim>
  void
  Linearization<dim>::factorize()
  {
    matrix->factorize();
  }

  template <int dim>
  Matrix
  Linearization<dim>::solve(Matrix residuals)
  {
    return solve(std::move(residuals), false);
  }

  template <int dim>
  Column
  Linearization<dim>::step_for(Column residual)
  {
    constexpr double rough = 1e-3;
    return solve(std::move(residual),
                 false,
                 matrix->linear_solver().suits_inexact_steps() ?
                   rough :
                   SparseSystem::exact);
  }

  template <int dim>
  Matrix
  Linearization<dim>::solve_transposed(Matrix residuals)
  {
    return solve(std::move(residuals), true);
  }

  template <int dim>
  Matrix
  Linearization<dim>::solve(Matrix       residuals,
                            const bool   transposed,
                            const double tolerance)
  {
    for (auto residual : residuals.colwise())
      condense(residual);
    Matrix solutions = transposed ?
                         matrix->solve_transposed(std::move(residuals)) :
                         matrix->solve(std::move(residuals), tolerance);
    for (auto solution : solutions.colwise())
      normalize(solution);
    return solutions;
  }

  template <int dim>
  Matrix
  Linearization<dim>::multiply(const MatrixView &vectors) const
  {
    Matrix products = matrix->multiply(vectors) - pins.asDiagonal() * vectors;
    for (auto column : products.colwise())
      discretization.space.zero_constrained(column);
    return products;
  }

  template <int dim>
  Column
  Linearization<dim>::term_sizes(const ColumnView &vector) const
  {
    Column sizes = matrix->multiply_magnitudes(vector) -
                   pins.cwiseProduct(vector.cwiseAbs());
    discretization.space.zero_constrained(sizes);
    return sizes.cwiseAbs();
  }

  template <int dim>
  Column
  Linearization<dim>::diagonal() const
  {
    return matrix->diagonal() - pins;
  }

  template <int dim>
  void
  Linearization<dim>::condense(Eigen::Ref<Column> residual) const
  {
    const DofSpace &space = discretization.space;
    space.condense(residual);

    // Interpolated boundary values leak a little. Like a Lagrange multiplier
    // for the mean, this spreads the leak over the domain.
    for (const unsigned int component : floating)
      {
        const Column constant = space.constant(component);
        Column       volumes  = space.indicator(component).cwiseProduct(
          discretization.scales.dof_volumes);
        space.condense(volumes);
        residual -= space.communicator().sum(constant.dot(residual)) /
                    discretization.scales.volume * volumes;
      }
  }

  template <int dim>
  void
  Linearization<dim>::normalize(Eigen::Ref<Column> vector) const
  {
    const DofSpace &space = discretization.space;
    for (const unsigned int component : floating)
      vector -= mean_of(space, discretization.scales, vector, component) *
                space.constant(component);
  }

  template class Linearization<1>;
  template class Linearization<2>;
  template class Linearization<3>;
} // namespace dtm::internal
