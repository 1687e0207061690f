// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/geometry/lagrange_element.h>
#include <dtm/offline/train.h>
#include <dtm/physics/diffusion.h>

#include "geometry/cells/gauss_rule.h"
#include "model/assembly/mesh_assembler.h"
#include "model/scales/solution_norm.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_generator.h>

#include "tests.h"

// Small problems on a unit cube that bends.
namespace tests
{
  enum class Cells
  {
    cubes,
    hanging,
    simplices
  };

  template <int dim>
  void
  fill_unit_cube(dealii::Triangulation<dim> &triangulation,
                 const Cells                 cells,
                 const unsigned int          n)
  {
    if constexpr (dim > 1)
      if (cells == Cells::simplices)
        return dealii::GridGenerator::subdivided_hyper_cube_with_simplices(
          triangulation, n);
    dealii::GridGenerator::subdivided_hyper_cube(triangulation, n);
    if (cells == Cells::hanging)
      {
        for (const auto &cell : triangulation.active_cell_iterators())
          if (cell->is_locally_owned() && cell->center().norm() < 0.6)
            cell->set_refine_flag();
        triangulation.execute_coarsening_and_refinement();
      }
  }

  /** Laplace's equation with a source, as a deal.II program would write it. */
  template <int dim>
  class PoissonKernel : public LinearKernel<dim>
  {
  public:
    void
    assemble(const CellView<dim>        &cell,
             dealii::FullMatrix<double> &matrix,
             dealii::Vector<double>     &rhs) const override
    {
      const auto &values = cell.fe_values();
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          {
            for (const unsigned int j : values.dof_indices())
              matrix(i, j) += values.shape_grad(i, q) *
                              values.shape_grad(j, q) * values.JxW(q);
            rhs(i) += values.shape_value(i, q) * values.JxW(q);
          }
    }
  };

  /** Both the map and the boundary data depend on the parameter nonlinearly. */
  template <int dim>
  Problem<dim>
  bent_problem(std::shared_ptr<const CellKernel<dim>> kernel,
               const unsigned int                     degree,
               const Cells                            cells = Cells::cubes)
  {
    Problem<dim> problem;
    problem.parameters = ParameterBox({{"bend", 0, 0.15}, {"wave", 1, 2}});
    problem.shape_map  = std::make_shared<FunctionMap<dim>>(
      [](const Point<dim> &x, const Parameter &mu) {
        dealii::Tensor<1, dim> shift;
        for (unsigned int d = 0; d < dim; ++d)
          shift[d] = mu[0] * x[d] * std::sin(2 * x[(d + 1) % dim] + d + mu[0]);
        return shift;
      });
    problem.element = lagrange_element<dim>(
      cells == Cells::simplices ? dealii::ReferenceCells::get_simplex<dim>() :
                                  dealii::ReferenceCells::get_hypercube<dim>(),
      degree);
    problem.kernel    = std::move(kernel);
    problem.dirichlet = {
      {0, [](const Point<dim> &x, const Parameter &mu, unsigned int c) {
         return std::cos(mu[1] * x[0] + c) + x[dim - 1];
       }}};
    return problem;
  }

  /** A FullModel with the mesh that it needs. */
  template <int dim>
  struct Meshed
  {
    Meshed(const Problem<dim>                            &problem,
           const Cells                                    cells,
           const unsigned int                             n,
           const typename FullModel<dim>::AdditionalData &data = {})
      : Meshed(
          problem,
          std::make_unique<dealii::Triangulation<dim>>(),
          [&](auto &mesh) { fill_unit_cube(mesh, cells, n); },
          data)
    {
    }

    template <typename Filler>
    Meshed(const Problem<dim>                            &problem,
           std::unique_ptr<dealii::Triangulation<dim>>    mesh,
           const Filler                                  &fill,
           const typename FullModel<dim>::AdditionalData &data = {})
      : triangulation(std::move(mesh))
    {
      fill(*triangulation);
      dof_handler.reinit(*triangulation);
      dof_handler.distribute_dofs(*problem.element);
      const dealii::IndexSet relevant =
        dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
      dealii::AffineConstraints<double> constraints;
      reinit_constraints(
        constraints, dof_handler.locally_owned_dofs(), relevant);
      dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
      full = std::make_unique<FullModel<dim>>(
        problem, dof_handler, constraints, data);
    }

    std::unique_ptr<dealii::Triangulation<dim>> triangulation;
    dealii::DoFHandler<dim>                     dof_handler;
    std::unique_ptr<FullModel<dim>>             full;
  };

  /** In H1, and relative to how much @p exact varies. */
  template <int dim>
  double
  field_error(const SolutionNorm<dim>      &norm,
              const dealii::Vector<double> &found,
              const dealii::Vector<double> &exact)
  {
    return (norm.field_norms(as_column(found) - as_column(exact)).wholes /
            norm.field_norms(as_column(exact)).variations)
      .maxCoeff();
  }

  inline TrainingOptions
  quick_training(const unsigned int n_modes)
  {
    TrainingOptions options;
    options.n_snapshots            = 30;
    options.n_estimator_parameters = 60;
    options.n_modes                = n_modes;
    options.log                    = nullptr;
    options.with_error_bars        = false;
    return options;
  }
} // namespace tests
