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
   * zeroed.
   */
  template <int dim>
  class CellKernel
  {
  public:
    virtual ~CellKernel() = default;

    /** Adds r(u) for the local coefficients @p u, and dr/du unless it is null.
     */
    virtual void
    residual(const CellView<dim>          &cell,
             const dealii::Vector<double> &u,
             dealii::Vector<double>       &residual,
             dealii::FullMatrix<double>   *jacobian) const = 0;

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

    /** As residual(), for the whole term of a face and both cells' dofs. */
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
     * For each component, 1 over the cell's own time step, by which a nonlinear
     * solve marches from a poor start. It is 0 for an equation without a time
     * derivative. The default stands for "unknown": the solver then takes the
     * rates from the Jacobian.
     */
    virtual void
    pseudo_time_rates(const CellView<dim> &cell,
                      const dealii::Vector<double> & /*u*/,
                      std::vector<double> &rates) const
    {
      std::fill(rates.begin(), rates.end(), std::pow(cell.size(), -2));
    }

    /** The outputs: numbers that are a sum over the cells. */
    virtual std::vector<std::string>
    output_names() const
    {
      return {};
    }

    /** Adds this cell's share of each output. */
    virtual void
    outputs(const CellView<dim> & /*cell*/,
            const dealii::Vector<double> & /*u*/,
            std::vector<double> & /*shares*/) const
    {
    }
  };

  /**
   * A kernel that gives a matrix and a right-hand side, as deal.II programs do.
   * @code
   * void assemble(const CellView<2> &cell, FullMatrix<double> &cell_matrix,
   *               Vector<double> &cell_rhs) const override
   * {
   *   const FEValues<2> &fe_values = cell.fe_values();
   *   // the loops over q, i and j, unchanged
   * }
   * @endcode
   */
  template <int dim>
  class LinearKernel : public CellKernel<dim>
  {
  public:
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

    bool is_thread_safe = false;
  };

  /**
   * The kernel of a program's own `routine(fe_values, cell_matrix, cell_rhs)`.
   * If it needs the parameter, faces or the deformed cell's size, let it take a
   * CellView instead of `fe_values`.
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
