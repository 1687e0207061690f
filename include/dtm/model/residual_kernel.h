// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/cell_kernel.h>

#include <Sacado.hpp>

namespace dtm
{
  /**
   * A kernel that gives only its residual, for any number type. Sacado derives
   * the Jacobian.
   *
   * @p Derived defines `cell_residual`, which adds r(u) for the local
   * coefficients as CellKernel::residual() does. `Number` is `double` or
   * `Sacado::Fad::DFad<double>`, so keep all that depends on u in that type.
   * @code
   * struct Cubic : dtm::ResidualKernel<2, Cubic>
   * {
   *   template <typename Number>
   *   void cell_residual(const dtm::CellView<2>    &cell,
   *                      const std::vector<Number> &u,
   *                      std::vector<Number>       &residual) const;
   * };
   * @endcode
   *
   * With interior faces, define `face_residual` likewise on a FaceView, and
   * override interior_face_update_flags().
   */
  template <int dim, typename Derived>
  class ResidualKernel : public CellKernel<dim>
  {
  public:
    /** The term of an interior face, for both cells' dofs. By default, none. */
    template <typename Number>
    void
    face_residual(const FaceView<dim> & /*face*/,
                  const std::vector<Number> & /*u*/,
                  std::vector<Number> & /*residual*/) const
    {
    }

    void
    residual(const CellView<dim>          &cell,
             const dealii::Vector<double> &u,
             dealii::Vector<double>       &residual,
             dealii::FullMatrix<double>   *jacobian) const final
    {
      evaluate(u, residual, jacobian, [&](const auto &in, auto &out) {
        static_cast<const Derived &>(*this).cell_residual(cell, in, out);
      });
    }

    void
    interior_face_residual(const FaceView<dim>          &face,
                           const dealii::Vector<double> &u,
                           dealii::Vector<double>       &residual,
                           dealii::FullMatrix<double>   *jacobian) const final
    {
      evaluate(u, residual, jacobian, [&](const auto &in, auto &out) {
        static_cast<const Derived &>(*this).face_residual(face, in, out);
      });
    }

  private:
    template <typename Function>
    static void
    evaluate(const dealii::Vector<double> &u,
             dealii::Vector<double>       &residual,
             dealii::FullMatrix<double>   *jacobian,
             const Function               &function)
    {
      const unsigned int n = u.size();
      if (jacobian == nullptr)
        {
          std::vector<double> out(n, 0.);
          function(std::vector<double>(u.begin(), u.end()), out);
          for (unsigned int i = 0; i < n; ++i)
            residual[i] += out[i];
          return;
        }

      using Number = Sacado::Fad::DFad<double>;
      std::vector<Number> in;
      in.reserve(n);
      for (unsigned int i = 0; i < n; ++i)
        in.emplace_back(n, i, u[i]);
      std::vector<Number> out(n, Number(0.));
      function(std::as_const(in), out);
      for (unsigned int i = 0; i < n; ++i)
        {
          residual[i] += out[i].val();
          for (unsigned int j = 0; j < n; ++j)
            (*jacobian)(i, j) += out[i].dx(j);
        }
    }
  };
} // namespace dtm
