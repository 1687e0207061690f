// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/offline/full_quadrature.h>

#include <numeric>

namespace dtm::internal
{
  template <int dim>
  CellSample
  all_cells(const Discretization<dim> &discretization,
            Matrix                     basis,
            Matrix                     test)
  {
    std::vector<unsigned int> owned(discretization.labels.size());
    std::iota(owned.begin(), owned.end(), 0);
    const auto &mesh = discretization.mesh;
    return {
      discretization.labels,
      std::vector<double>(owned.size(), 1.),
      mesh.node_set().select(owned, mesh.node_element().n_dofs_per_cell()),
      std::move(basis),
      std::move(test),
      discretization.walls->node_set()};
  }

  Matrix
  tested_by_cell(const Matrix &test, const Matrix &cell_residuals)
  {
    Matrix shares(test.cols(), cell_residuals.cols());
    for (Index j = 0; j < test.cols(); ++j)
      for (Index k = 0; k < shares.cols(); ++k)
        shares(j, k) =
          test.col(j)
            .segment(k * cell_residuals.rows(), cell_residuals.rows())
            .dot(cell_residuals.col(k));
    return shares;
  }

  template <int dim>
  FullQuadrature<dim>::FullQuadrature(Discretization<dim> &discretization,
                                      const Matrix        &basis,
                                      const Matrix        &test,
                                      const unsigned int   n_modes)
    : sample(all_cells(discretization,
                       discretization.space.to_cells(basis),
                       discretization.space.to_cells(test)))
    , reactions(discretization.space.to_cells(discretization.reactions))
    , discretization(discretization)
    , n_modes(n_modes)
    , bound(discretization.problem, sample)
    , system(bound, n_modes, {}, discretization.space.communicator())
  {
  }

  template <int dim>
  void
  FullQuadrature<dim>::move(const Parameter &mu)
  {
    parameter              = mu;
    const bool is_inverted = system.assembler->move(parameter).has_value();
    // The full mesh finds the same cell, and throws on all ranks.
    if (discretization.space.communicator().sum(is_inverted ? 1 : 0) > 0)
      discretization.move(mu);
  }

  template <int dim>
  bool
  FullQuadrature<dim>::solve(Column &coefficients)
  {
    return system.solve(coefficients).converged;
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::jacobian(const Column &coefficients)
  {
    Column unused(sample.test.cols());
    Matrix result(sample.test.cols(), n_modes);
    system.assembler->assemble(coefficients, unused, &result);
    discretization.space.communicator().sum(result.data(), result.size());
    return result;
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::cell_residuals(const Column &coefficients)
  {
    Matrix residuals(discretization.space.dofs_per_cell(), sample.n_cells());
    system.assembler->cell_residuals(coefficients, residuals);
    return residuals;
  }

  template <int dim>
  Column
  FullQuadrature<dim>::residual(const Column &coefficients)
  {
    return discretization.space.sum_cells(
      cell_residuals(coefficients).reshaped());
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::cell_outputs(const Column &coefficients)
  {
    Matrix shares(discretization.problem.kernel->output_names().size(),
                  sample.n_cells());
    system.assembler->cell_outputs(coefficients, shares);
    if (reactions.cols() > 0)
      {
        shares.conservativeResize(shares.rows() + reactions.cols(),
                                  Eigen::NoChange);
        shares.bottomRows(reactions.cols()) =
          tested_by_cell(reactions, cell_residuals(coefficients));
      }
    return shares;
  }

  template <int dim>
  CellSample
  FullQuadrature<dim>::rule(const Column &weights, const Matrix &test) const
  {
    return sample.select(weights, test)
      .gather(discretization.space.communicator());
  }

  template <int dim>
  Matrix
  cell_volumes(Discretization<dim> &discretization)
  {
    discretization.move_to_reference();
    const auto           &mesh = discretization.mesh;
    dealii::FEValues<dim> values(mesh.mapping(),
                                 mesh.node_element(),
                                 discretization.problem.quadrature,
                                 dealii::update_JxW_values);
    Matrix                volumes(1, mesh.n_owned_cells());
    for (unsigned int k = 0; k < mesh.n_owned_cells(); ++k)
      {
        values.reinit(mesh.cells()[k]);
        volumes(0, k) = std::accumulate(
          values.get_JxW_values().begin(), values.get_JxW_values().end(), 0.);
      }
    return volumes;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template CellSample all_cells(const Discretization<dim> &, Matrix, Matrix);  \
  template class FullQuadrature<dim>;                                          \
  template Matrix cell_volumes(Discretization<dim> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
