// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/cell_view.h>
#include <dtm/model/face_view.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace dtm
{
  /**
   * The residual of one cell. The library calls it on every cell for a full
   * solve, and on the sampled cells for a reduced one. Results arrive sized and
   * zeroed. They must follow from the arguments alone, and not from earlier
   * calls. FullModel and ReducedModel::solve() pass a kernel's exception on.
   * @code
   * // -Laplace u + u^3 = 0
   * struct Cubic : CellKernel<2>
   * {
   *   void residual(const CellView<2> &cell, const Vector<double> &u,
   *                 Vector<double> &r, FullMatrix<double> *J) const override
   *   {
   *     const FEValues<2> &fe = cell.fe_values();
   *     for (const unsigned int q : fe.quadrature_point_indices())
   *       {
   *         double v = 0;
   *         for (const unsigned int j : fe.dof_indices())
   *           v += u[j] * fe.shape_value(j, q);
   *         for (const unsigned int i : fe.dof_indices())
   *           for (const unsigned int j : fe.dof_indices())
   *             {
   *               const double a = fe.shape_grad(i, q) * fe.shape_grad(j, q);
   *               const double m = fe.shape_value(i, q) * fe.shape_value(j, q);
   *               r[i] += (a + v * v * m) * u[j] * fe.JxW(q);
   *               if (J != nullptr)
   *                 (*J)(i, j) += (a + 3 * v * v * m) * fe.JxW(q);
   *             }
   *       }
   *   }
   * };
   * @endcode
   */
  template <int dim>
  class CellKernel
  {
  public:
    virtual ~CellKernel() = default;

    /**
     * Adds r(u) on the @p cell to @p residual, for the local coefficients @p u.
     * Adds dr_i/du_j to entry (i, j) of @p jacobian, unless that is null.
     */
    virtual void
    residual(const CellView<dim>          &cell,
             const dealii::Vector<double> &u,
             dealii::Vector<double>       &residual,
             dealii::FullMatrix<double>   *jacobian) const = 0;

    /** What CellView::fe_values() holds, beside the JxW values. */
    virtual dealii::UpdateFlags
    update_flags() const
    {
      return dealii::update_values | dealii::update_gradients |
             dealii::update_quadrature_points;
    }

    /** What CellView::face_values() holds. By default there are none. */
    virtual dealii::UpdateFlags
    face_update_flags() const
    {
      return dealii::update_default;
    }

    /** What a FaceView holds. By default there are no interior face terms. */
    virtual dealii::UpdateFlags
    interior_face_update_flags() const
    {
      return dealii::update_default;
    }

    /**
     * As residual(), for the whole term of a face and both cells' dofs. It sees
     * each interior face once, if interior_face_update_flags() asks for any.
     */
    virtual void
    interior_face_residual(const FaceView<dim> & /*face*/,
                           const dealii::Vector<double> & /*u*/,
                           dealii::Vector<double> & /*residual*/,
                           dealii::FullMatrix<double> * /*jacobian*/) const
    {
    }

    /** Whether r is affine in u, so that one Newton step solves the problem. */
    virtual bool
    is_linear() const
    {
      return false;
    }

    /** Whether dr/du is symmetric. Saying so speeds up the solvers. */
    virtual bool
    is_symmetric() const
    {
      return false;
    }

    /**
     * Whether several threads may call it at once. If not, the calls take
     * turns, so it may share scratch space between them.
     */
    virtual bool
    is_thread_safe() const
    {
      return false;
    }

    /**
     * Sets the @p rates: for each component, 1 over the @p cell's own time
     * step, by which a nonlinear solve marches from a poor start. It is 0 for
     * an equation without a time derivative. The default stands for "unknown":
     * the solver then takes the rates from the Jacobian.
     */
    virtual void
    pseudo_time_rates(const CellView<dim> &cell,
                      const dealii::Vector<double> & /*u*/,
                      std::vector<double> &rates) const
    {
      std::fill(rates.begin(), rates.end(), std::pow(cell.size(), -2));
    }

    /** The names of the outputs: numbers that are a sum over the cells. */
    virtual std::vector<std::string>
    output_names() const
    {
      return {};
    }

    /**
     * Adds this cell's share of each output, in the order of their names, for
     * the local coefficients.
     */
    virtual void
    outputs(const CellView<dim> & /*cell*/,
            const dealii::Vector<double> & /*u*/,
            std::vector<double> & /*shares*/) const
    {
    }
  };

  /**
   * A kernel that gives a matrix and a right-hand side, as deal.II programs do.
   * Its residual is A u - b.
   * @code
   * struct Poisson : LinearKernel<2>
   * {
   *   void assemble(const CellView<2> &cell, FullMatrix<double> &cell_matrix,
   *                 Vector<double> &cell_rhs) const override
   *   {
   *     const FEValues<2> &fe_values = cell.fe_values();
   *     // the loops over q, i and j, unchanged
   *   }
   * };
   * @endcode
   */
  template <int dim>
  class LinearKernel : public CellKernel<dim>
  {
  public:
    /**
     * Adds the @p cell's A to @p cell_matrix and its b to @p cell_rhs, which
     * arrive sized and zeroed. The library applies the constraints and the
     * Dirichlet conditions.
     */
    virtual void
    assemble(const CellView<dim>        &cell,
             dealii::FullMatrix<double> &cell_matrix,
             dealii::Vector<double>     &cell_rhs) const = 0;

    /** The same for a face, if interior_face_update_flags() asks for them. */
    virtual void
    assemble_interior_face(const FaceView<dim> & /*face*/,
                           dealii::FullMatrix<double> & /*face_matrix*/,
                           dealii::Vector<double> & /*face_rhs*/) const
    {
    }

    void
    residual(const CellView<dim>          &cell,
             const dealii::Vector<double> &u,
             dealii::Vector<double>       &residual,
             dealii::FullMatrix<double>   *jacobian) const final
    {
      to_residual(u, residual, jacobian, [&](auto &matrix) {
        assemble(cell, matrix, residual);
      });
    }

    void
    interior_face_residual(const FaceView<dim>          &face,
                           const dealii::Vector<double> &u,
                           dealii::Vector<double>       &residual,
                           dealii::FullMatrix<double>   *jacobian) const final
    {
      to_residual(u, residual, jacobian, [&](auto &matrix) {
        assemble_interior_face(face, matrix, residual);
      });
    }

    bool
    is_linear() const final
    {
      return true;
    }

  private:
    /** A u - b, where @p fill makes A and puts b into the residual. */
    template <typename Fill>
    static void
    to_residual(const dealii::Vector<double> &u,
                dealii::Vector<double>       &residual,
                dealii::FullMatrix<double>   *jacobian,
                const Fill                   &fill)
    {
      dealii::FullMatrix<double> own(jacobian != nullptr ? 0 : u.size());
      auto                      &matrix = jacobian != nullptr ? *jacobian : own;
      fill(matrix);
      residual *= -1;
      matrix.vmult_add(residual, u);
    }
  };

  /** What a CellKernel would say of itself, for make_linear_kernel(). */
  struct RoutineTraits
  {
    /** Those beyond values, gradients and points, such as `update_hessians`. */
    dealii::UpdateFlags update_flags = dealii::update_default;

    /** Whether several threads may call the routine at once. */
    bool is_thread_safe = false;
  };

  /**
   * The kernel of a program's own `routine(fe_values, cell_matrix, cell_rhs)`,
   * which does what LinearKernel::assemble() does. If it needs the parameter,
   * faces or the deformed cell's size, let it take a CellView instead of
   * `fe_values`. The face values then have normal vectors and JxW values too.
   *
   * The kernel owns the @p routine. What that refers to must outlive the
   * kernel, which every model of the problem shares. @p traits asks for more
   * values, or for threads.
   * @code
   * problem.kernel = make_linear_kernel<2>(
   *   [](const CellView<2> &cell, FullMatrix<double> &A, Vector<double> &b) {
   *     integrate_cell(cell.fe_values(), A, b);
   *     A *= cell.parameter()[0];
   *   });
   * @endcode
   */
  template <int dim, typename Routine>
  std::shared_ptr<const CellKernel<dim>>
  make_linear_kernel(Routine routine, const RoutineTraits &traits = {})
  {
    using dealii::FullMatrix, dealii::Vector;

    struct Kernel : LinearKernel<dim>
    {
      static constexpr bool
      takes_view()
      {
        return std::is_invocable_v<Routine &,
                                   const CellView<dim> &,
                                   FullMatrix<double> &,
                                   Vector<double> &>;
      }

      Kernel(Routine routine, const RoutineTraits &traits)
        : routine(std::move(routine))
        , traits(traits)
      {
      }

      bool
      is_thread_safe() const override
      {
        return traits.is_thread_safe;
      }

      dealii::UpdateFlags
      update_flags() const override
      {
        return LinearKernel<dim>::update_flags() | traits.update_flags;
      }

      dealii::UpdateFlags
      face_update_flags() const override
      {
        return takes_view() ?
                 this->update_flags() | dealii::update_normal_vectors |
                   dealii::update_JxW_values :
                 dealii::update_default;
      }

      void
      assemble(const CellView<dim> &cell,
               FullMatrix<double>  &cell_matrix,
               Vector<double>      &cell_rhs) const override
      {
        if constexpr (takes_view())
          routine(cell, cell_matrix, cell_rhs);
        else
          routine(cell.fe_values(), cell_matrix, cell_rhs);
      }

      // It may own its scratch space.
      mutable Routine routine;
      RoutineTraits   traits;
    };

    return std::make_shared<Kernel>(std::move(routine), traits);
  }
} // namespace dtm
