// SPDX-License-Identifier: LGPL-2.1-or-later

// The user's cell kernel, unchanged, on a reduced triangulation.

#include "online/assembly/bound_sample.h"
#include "online/assembly/reduced_triangulation.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    class FEValuesAssembler final : public ReducedAssembler
    {
    public:
      FEValuesAssembler(const BoundSample<dim> &bound,
                        const unsigned int      n_unknowns)
        : ReducedAssembler(
            equation_sizes(bound.problem, bound.sample, n_unknowns))
        , sample(bound.sample)
        , basis(&sample.basis)
        , test(&sample.test)
        , data(bound.problem, *bound.problem.kernel)
        , face_data(bound.problem, *bound.problem.kernel, 2)
        , n_dofs(data.u.size())
      {
        // deal.II has no triangulation without cells.
        if (sample.n_cells() > 0)
          mesh.emplace(bound);
        if (mesh && (mesh->signs().array() < 0).any())
          {
            basis = &(turned[0] = mesh->signs().asDiagonal() * sample.basis);
            test  = &(turned[1] = mesh->signs().asDiagonal() * sample.test);
          }
      }

      std::optional<Inversion>
      move(const Shape &shape) override
      {
        return mesh ? mesh->move(shape.mu) : std::nullopt;
      }

      void
      set_step(const TimeStep &step) override
      {
        past.noalias() = *basis * step.past;
        if (mesh)
          mesh->set_step(step.instant, step.factor, past.data());
      }

      void
      assemble(const Column &c, Column &residual, Matrix *jacobian) override
      {
        residual.setZero();
        if (jacobian != nullptr)
          {
            jacobian->setZero();
            images.setZero(cells_per_block * n_dofs, jacobian->cols());
            first_in_block = 0;
          }
        for_each_cell(c, [&](const unsigned int k) {
          mesh->at({1, k}).compute_residual(data, jacobian != nullptr);
          add_cell(k, residual, jacobian);
        });
        if (jacobian != nullptr)
          test_images(sample.n_cells(), *jacobian);
        for_each_face(jacobian != nullptr, [&](const std::size_t f) {
          add_face(sample.faces[f], residual, jacobian);
        });
      }

      void
      outputs(const Column &c, Eigen::Ref<Column> sums) override
      {
        sums.setZero();
        for_each_cell(c, [&](const unsigned int k) {
          mesh->at({1, k}).compute_outputs(data);
          sums += sample.weights[k] *
                  Eigen::Map<const Column>(data.outputs.data(), sums.size());
        });
      }

    private:
      Eigen::Map<const Column>
      local_residual() const
      {
        return {data.residual.begin(), n_dofs};
      }

      using Data = typename CellCursor<dim>::Data;

      auto
      on_cell(const Matrix &cell_wise, const unsigned int k) const
      {
        return cell_wise.middleRows(k * n_dofs, n_dofs);
      }

      /** A cell's matrix meets the modes at once, and the tests with its block.
       */
      void
      add_cell(const unsigned int k, Column &residual, Matrix *jacobian)
      {
        residual.noalias() +=
          sample.weights[k] *
          on_cell(*test, k).transpose().lazyProduct(local_residual());
        if (jacobian == nullptr)
          return;
        while (k >= first_in_block + cells_per_block)
          test_images(first_in_block + cells_per_block, *jacobian);

        // FullMatrix is stored by rows, so Eigen sees its transpose.
        const Eigen::Map<const Matrix> transposed(
          &data.jacobian(0, 0), n_dofs, n_dofs);
        images.middleRows((k - first_in_block) * n_dofs, n_dofs).noalias() =
          sample.weights[k] * transposed.transpose() *
          on_cell(*basis, k).leftCols(images.cols());
      }

      /** Adds the block's share, and starts the next block at the cell @p end.
       */
      void
      test_images(const unsigned int end, Matrix &jacobian)
      {
        const Index n_rows =
          std::min(end - first_in_block, cells_per_block) * n_dofs;
        jacobian +=
          transposed_product(test->middleRows(first_in_block * n_dofs, n_rows),
                             images.topRows(n_rows));
        images.setZero();
        first_in_block = end;
      }

      void
      add_face(const InteriorFace &face, Column &residual, Matrix *jacobian)
      {
        const double                   weight = sample.weight_of(face);
        const Eigen::Map<const Matrix> transposed(
          &face_data.jacobian(0, 0), 2 * n_dofs, 2 * n_dofs);
        if (jacobian != nullptr)
          tested.setZero(2 * n_dofs, sample.test.cols());
        for (std::size_t side = 0; side < 2; ++side)
          {
            const auto own = on_cell(*test, face.cells[side]);
            residual.noalias() +=
              weight * own.transpose().lazyProduct(Eigen::Map<const Column>(
                         face_data.residual.begin() + side * n_dofs, n_dofs));
            if (jacobian != nullptr)
              tested.noalias() +=
                transposed.middleCols(side * n_dofs, n_dofs) * own;
          }
        for (std::size_t side = 0; side < 2 && jacobian != nullptr; ++side)
          jacobian->noalias() +=
            weight * tested.middleRows(side * n_dofs, n_dofs).transpose() *
            on_cell(*basis, face.cells[side]).leftCols(jacobian->cols());
      }

      /** For the solution that was last computed. */
      template <typename Visitor>
      void
      for_each_face(const bool with_jacobian, const Visitor &visit)
      {
        for (unsigned int f = 0; f < sample.faces.size(); ++f)
          {
            for (unsigned int side = 0; side < 2; ++side)
              std::copy_n(&solution[sample.faces[f].cells[side] * n_dofs],
                          n_dofs,
                          face_data.u.begin() + side * n_dofs);
            mesh->at({2, f}).compute_face_residual(face_data, with_jacobian);
            visit(f);
          }
      }

      template <typename Visitor>
      void
      for_each_cell(const Column &c, const Visitor &visit)
      {
        solution.noalias() = *basis * c;
        for (unsigned int k = 0; k < sample.n_cells(); ++k)
          {
            if (sample.weights[k] == 0)
              continue;
            std::copy_n(&solution[k * n_dofs], n_dofs, data.u.begin());
            visit(k);
          }
      }

      const CellSample &sample;

      /** The sample's, or those with the signs of the rebuilt cells. */
      const Matrix         *basis;
      const Matrix         *test;
      std::array<Matrix, 2> turned;

      Data  data;
      Data  face_data;
      Index n_dofs;

      std::optional<ReducedTriangulation<dim>> mesh;

      Column solution;
      Column past;
      Matrix tested;

      /** Large enough for the BLAS, and small enough for the cache. */
      static constexpr unsigned int cells_per_block = 32;
      Matrix                        images;
      unsigned int                  first_in_block = 0;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<dim> &bound,
                           const unsigned int      n_unknowns)
  {
    return std::make_unique<FEValuesAssembler<dim>>(bound, n_unknowns);
  }

  template std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<1> &, unsigned int);
  template std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<2> &, unsigned int);
  template std::unique_ptr<ReducedAssembler>
  make_fe_values_assembler(const BoundSample<3> &, unsigned int);
} // namespace dtm::internal
