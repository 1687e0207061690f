// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/offline/full_quadrature.h>

#include <numeric>

namespace dtm::internal
{
  template <int dim>
  CellSample
  all_cells(const Discretization<dim> &discretization,
            const MatrixView          &basis,
            const MatrixView          &test)
  {
    const auto &mesh       = discretization.mesh;
    const bool with_ghosts = has_interior_faces(*discretization.problem.kernel);
    std::vector<unsigned int> cells(with_ghosts ? mesh.cells().size() :
                                                  mesh.n_owned_cells());
    std::iota(cells.begin(), cells.end(), 0);

    CellSample all{
      discretization.labels,
      std::vector<double>(mesh.n_owned_cells(), 1.),
      mesh.node_set().select(cells, mesh.node_element().n_dofs_per_cell()),
      discretization.space.to_cells(basis, with_ghosts),
      discretization.space.to_cells(test, with_ghosts),
      discretization.walls->node_set(),
      discretization.faces};
    all.weights.resize(cells.size(), 0.);
    while (all.labels.size() < cells.size())
      all.labels.push_back(CellLabel::of<dim>(mesh.cells()[all.labels.size()]));

    const DofSpace &space = discretization.space;
    all.dofs.resize(all.basis.rows(),
                    has_tuned_path(discretization.problem) ? 0 : 1);
    for (unsigned int k = 0; k < cells.size() && all.dofs.cols() > 0; ++k)
      {
        all.marks.push_back(CellMarks::of<dim>(mesh.cells()[k]));
        for (unsigned int i = 0; i < space.dofs_per_cell(); ++i)
          all.dofs(Index(k) * space.dofs_per_cell() + i, 0) =
            double(space.global_index(space.dof(k, i)));
      }
    return all;
  }

  template <int dim>
  FullQuadrature<dim>::FullQuadrature(Discretization<dim> &discretization,
                                      const Matrix        &basis,
                                      const Matrix        &test,
                                      const unsigned int   n_modes)
    : sample(all_cells(discretization, basis, test))
    , reactions(discretization.space.to_cells(
        discretization.reactions,
        has_interior_faces(*discretization.problem.kernel)))
    , n_modes(n_modes)
    , discretization(discretization)
    , bound(discretization.problem, sample)
    , system(bound, n_modes, {}, discretization.space.communicator())
  {
  }

  template <int dim>
  void
  FullQuadrature<dim>::move(const Parameter &mu)
  {
    parameter        = mu;
    bool is_inverted = false;
    discretization.space.communicator().agree(
      [&] { is_inverted = system.assembler->move(parameter).has_value(); });
    // The full mesh finds the same cell, and throws on all ranks.
    if (discretization.space.communicator().sum(is_inverted ? 1 : 0) > 0)
      discretization.move(mu);
  }

  template <int dim>
  bool
  FullQuadrature<dim>::solve(Column &coefficients, const ReducedNorms &norms)
  {
    return system.solve(coefficients, norms).converged;
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::jacobian(const Column &coefficients, Column *tested)
  {
    Column residual(sample.test.cols());
    Matrix result(sample.test.cols(), n_modes);
    discretization.space.communicator().agree(
      [&] { system.assembler->assemble(coefficients, residual, &result); });
    discretization.space.communicator().sum(result.data(), result.size());
    if (tested != nullptr)
      {
        discretization.space.communicator().sum(residual.data(),
                                                residual.size());
        *tested = residual;
      }
    return result;
  }

  template <int dim>
  LocalResiduals
  FullQuadrature<dim>::local_residuals(const Column &coefficients)
  {
    const Index    n = discretization.space.dofs_per_cell();
    LocalResiduals residuals{Matrix(n, sample.n_cells()),
                             Matrix(2 * n, sample.faces.size())};
    discretization.space.communicator().agree([&] {
      system.assembler->cell_residuals(coefficients, residuals.cells);
      if (!sample.faces.empty())
        system.assembler->face_residuals(coefficients, residuals.faces);
    });
    return residuals;
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::on_cells(const MatrixView &vectors) const
  {
    return discretization.space.to_cells(
      vectors, has_interior_faces(*discretization.problem.kernel));
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::shares(const MatrixView     &test,
                              const LocalResiduals &residuals) const
  {
    const Index n = residuals.cells.rows();
    Matrix      result(test.cols(), sample.n_cells());
    const auto  on = [&](const Index cell) {
      return test.middleRows(cell * n, n).transpose();
    };
    // A few tests at a time, so that their columns stay in the cache.
    constexpr Index width = 8;
    for (Index j = 0; j < test.cols(); j += width)
      for (Index k = 0, m = std::min(width, test.cols() - j); k < result.cols();
           ++k)
        result.col(k).segment(j, m) =
          on(k).middleRows(j, m).lazyProduct(residuals.cells.col(k));

    for (Index f = 0; f < residuals.faces.cols(); ++f)
      {
        const auto [a, b] = sample.faces[f].cells;
        const Column term = on(a) * residuals.faces.col(f).head(n) +
                            on(b) * residuals.faces.col(f).tail(n);
        result.col(a) += term / 2;
        result.col(b) += term / 2;
      }
    result.conservativeResize(Eigen::NoChange, n_owned_cells());
    return result;
  }

  template <int dim>
  Column
  FullQuadrature<dim>::sum(LocalResiduals residuals) const
  {
    const Index n = residuals.cells.rows();
    for (Index f = 0; f < residuals.faces.cols(); ++f)
      for (Index side = 0; side < 2; ++side)
        residuals.cells.col(sample.faces[f].cells[side]) +=
          sample.weight_of(sample.faces[f]) *
          residuals.faces.col(f).segment(side * n, n);
    return discretization.space.sum_cells(residuals.cells.reshaped());
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::cell_outputs(const Column &coefficients)
  {
    Matrix result(discretization.problem.kernel->output_names().size(),
                  sample.n_cells());
    discretization.space.communicator().agree([&] {
      if (result.rows() > 0)
        system.assembler->cell_outputs(coefficients, result);
    });
    result.conservativeResize(result.rows() + reactions.cols(),
                              n_owned_cells());
    if (reactions.cols() > 0)
      result.bottomRows(reactions.cols()) =
        shares(reactions, local_residuals(coefficients));
    return result;
  }

  template <int dim>
  CellSample
  FullQuadrature<dim>::rule(const Column &weights, const Matrix &test) const
  {
    return sample.select(weights, test)
      .gather(discretization.space.communicator());
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template CellSample all_cells(                                               \
    const Discretization<dim> &, const MatrixView &, const MatrixView &);      \
  template class FullQuadrature<dim>
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
