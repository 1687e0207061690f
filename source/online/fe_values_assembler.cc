// SPDX-License-Identifier: LGPL-2.1-or-later

// The user's cell kernel, unchanged, on a reduced triangulation.

#include <dtm/geometry/wall_distance.h>
#include <dtm/model/cell_cursor.h>
#include <dtm/online/reduced_assembler.h>
#include <dtm/online/reduced_triangulation.h>

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    class FEValuesAssembler final : public ReducedAssembler
    {
    public:
      explicit FEValuesAssembler(const BoundSample<dim> &bound)
        : sample(bound.sample)
        , data(bound.problem, *bound.problem.kernel)
        , n_dofs(data.u.size())
      {
        // deal.II has no triangulation without cells.
        if (sample.n_cells() == 0)
          return;
        const auto &problem   = bound.problem;
        const auto  cell_type = problem.element->reference_cell();
        make_reduced_triangulation(sample, cell_type, triangulation);
        dof_handler.reinit(triangulation);
        dof_handler.distribute_dofs(*problem.element);
        mesh.emplace(triangulation,
                     *node_element<dim>(cell_type, problem.mapping_degree),
                     bound.nodes,
                     problem.quadrature);

        wall_distance.emplace(bound.walls,
                              mesh->node_element(),
                              problem.quadrature,
                              sample.n_cells());
        cursor.emplace(mesh->mapping(), dof_handler, problem, *problem.kernel);
      }

      std::optional<Inversion>
      move(const Parameter &new_mu) override
      {
        mu = &new_mu;
        if (!mesh)
          return std::nullopt;
        const auto inversion = mesh->move(new_mu);
        wall_distance->update(
          new_mu, mesh->node_positions(), sample.nodes.slots);
        return inversion;
      }

      void
      assemble(const Column &c, Column &residual, Matrix *jacobian) override
      {
        residual.setZero();
        if (jacobian != nullptr)
          jacobian->setZero();
        for_each_cell(c, [&](const unsigned int k) {
          cursor->compute_residual(data, jacobian != nullptr);
          const auto test = sample.test.middleRows(k * n_dofs, n_dofs);
          residual.noalias() +=
            sample.weights[k] * test.transpose().lazyProduct(local_residual());
          if (jacobian == nullptr)
            return;
          // FullMatrix is stored by rows, so Eigen sees its transpose.
          tested.noalias() =
            Eigen::Map<const Matrix>(&data.jacobian(0, 0), n_dofs, n_dofs) *
            test;
          jacobian->noalias() +=
            sample.weights[k] * tested.transpose() *
            sample.basis.block(k * n_dofs, 0, n_dofs, jacobian->cols());
        });
      }

      void
      cell_residuals(const Column &c, Matrix &residuals) override
      {
        for_each_cell(c, [&](const unsigned int k) {
          cursor->compute_residual(data, false);
          residuals.col(k) = sample.weights[k] * local_residual();
        });
      }

      void
      cell_outputs(const Column &c, Matrix &shares) override
      {
        for_each_cell(c, [&](const unsigned int k) {
          cursor->compute_outputs(data);
          shares.col(k) =
            sample.weights[k] *
            Eigen::Map<const Column>(data.outputs.data(), shares.rows());
        });
      }

    private:
      Eigen::Map<const Column>
      local_residual() const
      {
        return {data.residual.begin(), n_dofs};
      }

      template <typename Visitor>
      void
      for_each_cell(const Column &c, const Visitor &visit)
      {
        solution.noalias() = sample.basis * c;
        for (unsigned int k = 0; k < sample.n_cells(); ++k)
          {
            std::copy_n(&solution[k * n_dofs], n_dofs, data.u.begin());
            cursor->go_to(mesh->cells()[k],
                          sample.labels[k],
                          *mu,
                          wall_distance->of_cell(k));
            visit(k);
          }
      }

      const CellSample              &sample;
      typename CellCursor<dim>::Data data;
      Index                          n_dofs;
      const Parameter               *mu = nullptr;

      dealii::Triangulation<dim>       triangulation;
      dealii::DoFHandler<dim>          dof_handler;
      std::optional<DeformedMesh<dim>> mesh;
      std::optional<WallDistance<dim>> wall_distance;
      std::optional<CellCursor<dim>>   cursor;

      Column solution;
      Matrix tested;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<dim> &bound)
  {
    return std::make_unique<FEValuesAssembler<dim>>(bound);
  }

  template std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<1> &);
  template std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<2> &);
  template std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<3> &);
} // namespace dtm::internal
