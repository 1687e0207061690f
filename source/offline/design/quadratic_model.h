// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/design/design_problem.h"

#include <deque>

namespace dtm::internal
{
  /**
   * The objective and the constraints to second order, around a point of the
   * unit cube.
   *
   * A quantity with kinks is the worst of several smooth ones, and a good
   * design makes them equal. So the model then keeps the tangents of earlier
   * points, as a bundle method does, and expects the worst of them.
   */
  class QuadraticModel
  {
  public:
    /** A step, and what the model expects of it. */
    struct Plan
    {
      Column step;
      Column values;

      /** Each quantity's factor in the Lagrangian. */
      Column weights;
    };

    /** It knows no curvature yet, and assumes one that ends a step at the @p
     * radius. */
    QuadraticModel(const DesignProblem &design,
                   Column               x,
                   Evaluation           here,
                   double               radius);

    /** From differences of @p nearby, which must be exact to second order.
     * False if that has no value at one. */
    bool
    measure_curvature(const DesignProblem::Model &nearby);

    /** Goes to the end of a step, and learns from the change of the gradients.
     */
    void
    move(const Plan &plan, Evaluation there);

    /** Stays, but learns from the end of a step what lies beyond a kink. */
    void
    note(const Plan &plan, Evaluation there);

    /** The best step that changes no coordinate by more than @p radius. If none
     * meets the constraints, it nears them. */
    Plan
    plan(double radius) const;

    /** The sum of the constraints' misses, each in its scale. */
    double
    violation(const Column &values) const;

    /** How much better than here the objective is, in its scale. */
    double
    gain(const Column &values) const;

    Column     x;
    Evaluation here;

    /** How much each quantity changes over the cube, as far as is known. */
    Column scales;

    /** Linear conditions that every step meets: rows * step >= least. The step
     * 0 does. */
    Matrix guard_rows;
    Column guard_least;

  private:
    /** An earlier point's tangent to one quantity. After a step, it is worse
     * than the smooth model by slope * step - lead. */
    struct Cut
    {
      Index quantity;
      /** 1 if larger values are worse, and else -1. */
      double side;
      Column slope;
      double lead;
    };

    void
    update_cuts();

    /** Without the cuts. */
    Evaluation
    after(const Column &step) const;

    Column
    values_after(const Column &step) const;

    /** The rows and least values of the linear conditions on a further move,
     * after a @p step to @p at. The last unknown is what cuts add to the
     * objective. */
    std::pair<Matrix, Column>
    conditions(const Column &step, const Evaluation &at) const;

    Matrix
    weighted_curvature(const Column &weights) const;

    /** Sequential quadratic programming on the model, from a first @p step. */
    Plan
    plan_from(Column step, double radius) const;

    void
    update_scales();

    const DesignProblem &design;
    double               sign;
    std::vector<Matrix>  curvatures;
    Column               largest_changes;

    std::deque<std::pair<Column, Evaluation>> earlier;
    std::vector<Cut>                          cuts;

    enum class Knowledge
    {
      none,
      secants,
      measured
    } knowledge = Knowledge::none;
  };
} // namespace dtm::internal
