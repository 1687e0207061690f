// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/cell_kernel.h>

namespace dg
{
  using namespace dealii;

  /**
   * -Laplace u = f for a constant f, by the symmetric interior penalty method.
   * Nitsche's terms give u its values on the whole boundary.
   */
  template <int dim>
  class InteriorPenalty : public dtm::LinearKernel<dim>
  {
  public:
    InteriorPenalty(const unsigned int                        degree,
                    const double                              source,
                    std::function<double(const Point<dim> &)> boundary_value)
      : penalty(3. * (degree + 1) * (degree + 1))
      , source(source)
      , boundary_value(std::move(boundary_value))
    {
    }

    bool
    is_thread_safe() const override
    {
      return true;
    }

    void
    assemble(const dtm::CellView<dim> &cell,
             FullMatrix<double>       &matrix,
             Vector<double>           &rhs) const override
    {
      const FEValues<dim> &values = cell.fe_values();
      for (const unsigned int q : values.quadrature_point_indices())
        for (const unsigned int i : values.dof_indices())
          {
            rhs(i) += source * values.shape_value(i, q) * values.JxW(q);
            for (const unsigned int j : values.dof_indices())
              matrix(i, j) += values.shape_grad(i, q) *
                              values.shape_grad(j, q) * values.JxW(q);
          }

      std::vector<double> jumps(rhs.size()), fluxes(rhs.size());
      for (unsigned int f = 0; f < cell.n_faces(); ++f)
        if (cell.at_boundary(f))
          {
            const FEFaceValues<dim> &face  = cell.face_values(f);
            const double             sigma = 2 * penalty / cell.size();
            for (const unsigned int q : face.quadrature_point_indices())
              {
                const double g = boundary_value(face.quadrature_point(q));
                for (const unsigned int i : face.dof_indices())
                  {
                    jumps[i]  = face.shape_value(i, q);
                    fluxes[i] = face.shape_grad(i, q) * face.normal_vector(q);
                    rhs(i) += g * (sigma * jumps[i] - fluxes[i]) * face.JxW(q);
                  }
                add_point(jumps, fluxes, sigma, face.JxW(q), matrix);
              }
          }
    }

    void
    assemble_interior_face(const dtm::FaceView<dim> &face,
                           FullMatrix<double>       &matrix,
                           Vector<double>           &rhs) const override
    {
      const unsigned int n = rhs.size() / 2;
      const double       sigma =
        penalty / std::min(face.cell_width(0), face.cell_width(1));
      std::vector<double> jumps(2 * n), fluxes(2 * n);
      for (unsigned int q = 0; q < face.n_quadrature_points(); ++q)
        {
          for (unsigned int side = 0; side < 2; ++side)
            for (unsigned int i = 0; i < n; ++i)
              {
                const auto &values = face.fe_values(side);
                jumps[side * n + i] =
                  (side == 0 ? 1 : -1) * values.shape_value(i, q);
                fluxes[side * n + i] =
                  values.shape_grad(i, q) * face.normal_vector(q) / 2;
              }
          add_point(jumps, fluxes, sigma, face.JxW(q), matrix);
        }
    }

    UpdateFlags
    face_update_flags() const override
    {
      return this->update_flags() | update_normal_vectors | update_JxW_values;
    }

    UpdateFlags
    interior_face_update_flags() const override
    {
      return update_values | update_gradients;
    }

    bool
    is_symmetric() const override
    {
      return true;
    }

  private:
    /** sigma [u] [v] - {du/dn} [v] - [u] {dv/dn} */
    static void
    add_point(const std::vector<double> &jumps,
              const std::vector<double> &fluxes,
              const double               sigma,
              const double               weight,
              FullMatrix<double>        &matrix)
    {
      for (unsigned int i = 0; i < jumps.size(); ++i)
        {
          const double  of_jump = weight * (sigma * jumps[i] - fluxes[i]);
          const double  of_flux = weight * jumps[i];
          double *const row     = &matrix(i, 0);
          for (unsigned int j = 0; j < jumps.size(); ++j)
            row[j] += of_jump * jumps[j] - of_flux * fluxes[j];
        }
    }

    double                                    penalty;
    double                                    source;
    std::function<double(const Point<dim> &)> boundary_value;
  };
} // namespace dg
