// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/quadrature/full_quadrature.h"

#include "model/quantities/mesh_maxima.h"

#include <numeric>

namespace dtm::internal
{
  ReducedNorms
  converged_to(ReducedNorms norms, const double error)
  {
    constexpr double share = 0.3, longest_step = 1e-3;
    norms.last_step = std::clamp(share * error, norms.last_step, longest_step);
    return norms;
  }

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
      discretization.assembler().on_cells(basis),
      discretization.assembler().on_cells(test),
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
  CellSample
  as_rule(const Discretization<dim> &discretization, CellSample cells)
  {
    const Index n   = discretization.space.dofs_per_cell();
    const auto &all = discretization.mesh.cells();
    for (Index k = 0, place = 0;
         k < cells.n_cells() && discretization.signs.size() > 0;
         ++k)
      {
        while (all[place]->global_active_cell_index() != cells.labels[k].index)
          ++place;
        for (Matrix *vectors : {&cells.basis, &cells.test})
          vectors->middleRows(k * n, n).array().colwise() *=
            discretization.signs.segment(place * n, n).array();
      }
    return cells;
  }

  template <int dim>
  FullQuadrature<dim>::FullQuadrature(Discretization<dim> &discretization,
                                      const Matrix        &basis,
                                      const Matrix        &test,
                                      const unsigned int   n_modes)
    : TestedResidual(
        {basis.cols(),
         n_modes,
         test.cols(),
         Index(discretization.problem.kernel->output_names().size()),
         discretization.problem.kernel->is_linear()})
    , sample(all_cells(discretization, basis, test))
    , reactions(discretization.assembler().on_cells(discretization.reactions))
    , n_modes(n_modes)
    , discretization(discretization)
    , assembler(discretization.assembler())
    , solver(*this)
  {
    if (n_modes >= 2 * discretization.space.dofs_per_cell() + 6)
      by_matrix = {basis,
                   discretization.space.communicator().sum(
                     sample.is_galerkin(n_modes) ? 0 : 1) == 0 ?
                     Matrix() :
                     test,
                   std::make_unique<SystemMatrix>(
                     discretization.dof_handler,
                     discretization.space,
                     discretization.faces,
                     SystemMatrix::Pattern{false, false, false})};
  }

  template <int dim>
  void
  FullQuadrature<dim>::move(const Parameter &mu)
  {
    parameter = mu;
    discretization.move(mu);
  }

  template <int dim>
  void
  FullQuadrature<dim>::set_step(const TimeStep &step)
  {
    state_of_residuals.reset();
    discretization.set_step(step.instant.back(),
                            step.factor,
                            step.past.isZero(0) ?
                              Column() :
                              Column(product(sample.basis, step.past)));
  }

  template <int dim>
  Column
  FullQuadrature<dim>::prepare(const Column &coefficients)
  {
    discretization.move(parameter);
    return by_matrix ? on_cells(product(by_matrix->basis, coefficients)) :
                       product(sample.basis, coefficients);
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::project_by_matrix(const Column &coefficients,
                                         const bool    with_jacobian)
  {
    const auto &[basis, test, matrix] = *by_matrix;
    const MatrixView modes            = basis.leftCols(n_modes),
                     tests = test.cols() > 0 ? MatrixView(test) : modes;
    discretization.move(parameter);
    Matrix projected(tests.cols(), with_jacobian ? 1 + n_modes : 1);
    projected.col(0) = transposed_product(
      tests,
      assembler.assemble(product(basis, coefficients),
                         with_jacobian ? matrix.get() : nullptr));
    if (with_jacobian && matrix->is_finite())
      projected.rightCols(n_modes) =
        transposed_product(tests, matrix->multiply(modes));
    else if (with_jacobian)
      projected.fill(std::numeric_limits<double>::quiet_NaN());
    discretization.space.communicator().sum(projected.data(), projected.size());
    return projected;
  }

  template <int dim>
  void
  FullQuadrature<dim>::assemble(const Column &c,
                                Column       &residual,
                                Matrix       *jacobian)
  {
    const Matrix projected =
      by_matrix ? project_by_matrix(c, jacobian != nullptr) :
                  assembler.project(
                    prepare(c),
                    sample.test,
                    sample.basis.leftCols(jacobian != nullptr ? n_modes : 0));
    residual = projected.col(0);
    if (jacobian != nullptr)
      *jacobian = kept_jacobian = projected.rightCols(n_modes);
  }

  template <int dim>
  bool
  FullQuadrature<dim>::solve(Column &coefficients, const ReducedNorms &norms)
  {
    return solver.solve(coefficients, norms).converged;
  }

  template <int dim>
  bool
  FullQuadrature<dim>::solve_roughly(Column      &coefficients,
                                     ReducedNorms norms,
                                     const double error)
  {
    // A Jacobian that is off by a share moves the least squares by that share
    // of their error.
    constexpr double near = 0.05, least_contraction = 0.3;
    const double     size = norms.sizes(coefficients).minCoeff();
    norms                 = converged_to(std::move(norms), error);
    if (!discretization.problem.kernel->is_linear() && n_modes > 0)
      {
        Column       residual;
        const Matrix inverse =
          pseudo_inverse(jacobian(coefficients, &residual));
        Column step = inverse * residual;
        for (double longest = near * size; step.norm() < longest;
             step           = inverse * residual)
          {
                      coefficients.head(n_modes) -= step;
                      if (step.norm() <= norms.last_step * size)
              return true;
            longest = least_contraction * step.norm();
                      assemble(coefficients, residual, nullptr);
          }
      }
    return solve(coefficients, norms);
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::jacobian(const Column &coefficients, Column *tested)
  {
    Column residual;
    Matrix result;
    assemble(coefficients, tested != nullptr ? *tested : residual, &result);
    return result;
  }

  template <int dim>
  const LocalResiduals &
  FullQuadrature<dim>::local_residuals(const Column &coefficients)
  {
    if (!state_of_residuals || state_of_residuals->mu != parameter ||
        state_of_residuals->coefficients != coefficients)
      {
        last_residuals     = assembler.local_residuals(prepare(coefficients));
        state_of_residuals = {parameter, coefficients};
      }
    return last_residuals;
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::on_cells(const MatrixView &vectors) const
  {
    return assembler.on_cells(vectors);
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
    return assembler.sum(std::move(residuals));
  }

  template <int dim>
  Matrix
  FullQuadrature<dim>::cell_outputs(const Column &coefficients)
  {
    Matrix result = assembler.cell_outputs(prepare(coefficients));
    result.conservativeResize(result.rows() + reactions.cols(),
                              n_owned_cells());
    if (reactions.cols() > 0)
      result.bottomRows(reactions.cols()) =
        shares(reactions, local_residuals(coefficients));
    return result;
  }

  template <int dim>
  Column
  FullQuadrature<dim>::outputs(const Column &coefficients)
  {
    Column values = cell_outputs(coefficients).rowwise().sum();
    discretization.space.communicator().sum(values.data(), values.size());
    if (const MeshMaxima<dim> &maxima = *discretization.maxima;
        maxima.size() > 0)
      {
        values.conservativeResize(values.size() + maxima.size());
        values.tail(maxima.size()) = maxima.values(prepare(coefficients));
      }
    return values;
  }

  template <int dim>
  CellSample
  FullQuadrature<dim>::rule(const Column &weights, const MatrixView &test) const
  {
    return as_rule(discretization, sample.select(weights, test))
      .gather(discretization.space.communicator());
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template CellSample all_cells(                                               \
    const Discretization<dim> &, const MatrixView &, const MatrixView &);      \
  template CellSample as_rule(const Discretization<dim> &, CellSample);        \
  template class FullQuadrature<dim>
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
