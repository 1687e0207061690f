// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/assembly/local_assembler.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    class CursorAssembler final : public LocalAssembler
    {
    public:
      CursorAssembler(const Discretization<dim> &discretization,
                      const CellKernel<dim>     &kernel)
        : discretization(discretization)
        , cursor(discretization.mesh,
                 &discretization.dof_handler,
                 discretization.problem,
                 kernel)
        , of_cell(discretization.problem, kernel, 1)
        , of_face(discretization.problem,
                  kernel,
                  has_interior_faces(kernel) ? 2 : 0)
        , n(discretization.space.dofs_per_cell())
      {
      }

      void
      residuals(const Stretch     &stretch,
                const ColumnView  &u,
                Eigen::Ref<Matrix> residuals,
                Matrix            *matrices) override
      {
        for (unsigned int i = 0; i < stretch.size(); ++i)
          {
            const Data &data = compute({stretch.n_sides, stretch.begin + i},
                                       u,
                                       matrices != nullptr,
                                       residuals.col(i));
            if (matrices != nullptr)
              std::copy_n(&data.jacobian(0, 0),
                          matrices->rows(),
                          matrices->col(i).data());
          }
      }

      void
      derivatives(const Stretch     &stretch,
                  const ColumnView  &u,
                  const MatrixView  &directions,
                  Eigen::Ref<Matrix> residuals,
                  Matrix            &images) override
      {
        const Index size = stretch.n_sides * n;
        images.setZero();
        for (unsigned int i = 0; i < stretch.size(); ++i)
          {
            const Place place{stretch.n_sides, stretch.begin + i};
            const Data &data = compute(place, u, true, residuals.col(i));
            // FullMatrix is stored by rows, so Eigen sees its transpose.
            const Eigen::Map<const Matrix> transposed(
              &data.jacobian(0, 0), size, size);
            for (unsigned int side = 0; side < place.n_sides; ++side)
              images.middleRows(i * size, size).noalias() +=
                transposed.middleRows(side * n, n).transpose() *
                directions.middleRows(discretization.cell_of(place, side) * n,
                                      n);
          }
      }

      void
      outputs(const Stretch     &stretch,
              const ColumnView  &u,
              Eigen::Ref<Matrix> shares) override
      {
        for (unsigned int i = 0; i < stretch.size(); ++i)
          {
            cursor.compute_outputs(go_to({1, stretch.begin + i}, u));
            std::copy_n(
              of_cell.outputs.data(), shares.rows(), shares.col(i).data());
          }
      }

    private:
      using Data = typename CellCursor<dim>::Data;

      Data &
      go_to(const Place &place, const ColumnView &u)
      {
        Data &data = place.n_sides == 1 ? of_cell : of_face;
        for (unsigned int side = 0; side < place.n_sides; ++side)
          std::copy_n(u.data() + discretization.cell_of(place, side) * n,
                      n,
                      data.u.begin() + side * n);
        discretization.take(cursor, place);
        return data;
      }

      const Data &
      compute(const Place       &place,
              const ColumnView  &u,
              const bool         with_jacobian,
              Eigen::Ref<Column> residual)
      {
        Data &data = go_to(place, u);
        if (place.n_sides == 1)
          cursor.compute_residual(data, with_jacobian);
        else
          cursor.compute_face_residual(data, with_jacobian);
        std::copy(data.residual.begin(), data.residual.end(), residual.data());
        return data;
      }

      const Discretization<dim> &discretization;
      CellCursor<dim>            cursor;
      Data                       of_cell;
      Data                       of_face;
      Index                      n;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<LocalAssembler>
  make_cursor_assembler(const Discretization<dim> &discretization,
                        const CellKernel<dim>     &kernel)
  {
    return std::make_unique<CursorAssembler<dim>>(discretization, kernel);
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::unique_ptr<LocalAssembler> make_cursor_assembler(              \
    const Discretization<dim> &, const CellKernel<dim> &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
