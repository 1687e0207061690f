// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/box/unit_box.h"
#include "model/assembly/mesh_assembler.h"
#include "model/nonlinear/linearization.h"
#include "model/quantities/mesh_maxima.h"

namespace dtm::internal
{
  /**
   * The derivatives of one full solution and of its outputs, by the parameters.
   *
   * Each parameter takes a difference of the residual and the outputs, since a
   * map, boundary data and a kernel may be any callables. All solves share one
   * factorisation. The members are collective.
   */
  template <int dim>
  class FullDerivatives
  {
  public:
    /**
     * The @p jacobian is at the solution @p u, and must stay there until the
     * first calls of slopes() and gradients(). It may be approximate, as
     * Picard's is. Differences of first order have about five digits. If one
     * @p is_second_order, it has seven for twice the time.
     */
    FullDerivatives(Discretization<dim> &discretization,
                    Linearization<dim>  &jacobian,
                    bool                 is_jacobian_exact,
                    Parameter            mu,
                    Column               u,
                    bool                 is_second_order);

    /** du/dmu, with a column for each parameter. */
    const Matrix &
    slopes();

    /** A row for each output. It takes one transposed solve for each. */
    Matrix
    gradients();

    /** Whether the slopes hold over a step far longer than their difference. */
    bool
    is_smooth();

    /** The solution at a nearby parameter, to first order. */
    Column
    solution_near(const Parameter &other);

    /** The outputs there. The adjoints correct them to second order. */
    Column
    outputs_near(const Parameter &other);

  private:
    /** What a pass over the mesh gives. */
    struct Terms
    {
      Column         u;
      LocalResiduals parts;
      Column         residual;

      /** Of the kernel's outputs, for each cell. */
      Matrix shares;

      /** At the `peaks`. */
      Column maxima;
    };

    /** At @p v with the boundary values of that parameter. */
    Terms
    terms_at(const Parameter &other, Column v) const;

    std::vector<Peak>
    peaks_of(const Column &u) const;

    /** How much the outputs differ from those at the solution. */
    Column
    output_change(const Terms &terms) const;

    /** Sets the three derivatives, with the free dofs going along the @p
     * directions. */
    void
    differentiate(const Matrix &directions);

    /** The problem's box, with each range of no width as wide as the residual
     * can feel. */
    ParameterBox
    box_for_steps();

    /** Sets column @p d of the three derivatives. Returns the largest relative
     * change of a cell's residual. */
    double
    differentiate_by(unsigned int      d,
                     const Difference &difference,
                     const ColumnView &direction);

    /** Defect correction, for an approximate Jacobian. */
    void
    refine_slopes();

    const Matrix &
    adjoints();

    Discretization<dim>    &discretization;
    Linearization<dim>     &jacobian;
    const bool              is_jacobian_exact;
    const Parameter         mu;
    const std::vector<Peak> peaks;
    const Terms             here;

    /** The relative noise of a residual's terms. */
    double round_off;

    Matrix of_vector;
    Matrix of_residual;
    Matrix of_outputs;

    std::optional<Matrix> known_slopes;
    std::optional<Matrix> known_adjoints;
    std::optional<Column> known_outputs;
  };

  /** The solution at @p to by the tangent at @p from. */
  Column
  along_slopes(const ParameterBox &box,
               const Parameter    &from,
               const ColumnView   &u,
               const MatrixView   &slopes,
               const Parameter    &to);
} // namespace dtm::internal
