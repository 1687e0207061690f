// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/basis/basis.h"
#include "offline/quadrature/empirical_quadrature.h"
#include "offline/quadrature/full_quadrature.h"

namespace dtm::internal
{
  /** How hard a model's quadrature rules are trained. */
  struct RuleEffort
  {
    /**
     * The relative error that the basis is taken to have between its snapshots,
     * where their own projection errors say too little.
     */
    double error_floor = 0;

    /** Multiplies the numbers of parameters that the options give. */
    double multiple = 1;

    unsigned int
    of(const unsigned int n_parameters) const
    {
      return unsigned(std::ceil(multiple * n_parameters));
    }
  };

  /**
   * Trains the quadrature rule of the reduced solve. Its rows are the cells' or
   * points' volumes and their shares of Y^T r, at the projected snapshots and
   * at some more reduced solutions. They are multiplied by the
   * inverse reduced Jacobian, and so give the coefficients' change for a wrong
   * weight. All rows are relative, and so have no unit.
   */
  template <int dim>
  class SolveRuleTrainer
  {
  public:
    /** The references must outlive this object. The last @p n_adjoints tests
     * give the outputs' relative errors, and the rule must hold those too. */
    SolveRuleTrainer(const Basis<dim>    &basis,
                     FullQuadrature<dim> &full_quadrature,
                     const Regression    &first_guess,
                     const ReducedNorms  &norms,
                     const RuleEffort    &effort,
                     Index                n_adjoints,
                     Log                 &log);

    CellSample
    train(const StoppingRule &stopping_rule, Column &start);

  private:
    /** A solution with all cells, and the relative errors that it counts in. */
    struct Reference
    {
      ReducedState state;
      FieldValues  sizes;
      FieldValues  units;

      /** What its shares of the tested residual are multiplied by. */
      Matrix factor = {};

      /** The adjoints' rows of its Jacobian: how the coefficients change the
       * outputs. */
      Matrix of_outputs = {};
    };

    /** Solves from @p start. False if there is no solution. */
    bool
    add_reference(ReducedState start, const FieldValues &units);

    /** Of a rule's solution, in the reference's units. */
    double
    error_of(const Reference &at, const Column &coefficients) const;

    /** At the parameter of the last reference. */
    void
    add_rows(const Column &coefficients);

    /** At first guesses all over the box, for a rule on points that runs out of
     * rows. */
    void
    add_spare_rows();

    const Basis<dim>        &basis;
    FullQuadrature<dim>     &full_quadrature;
    const Regression        &first_guess;
    const ReducedNorms      &norms;
    Log                     &log;
    unsigned int             n_modes;
    Index                    n_adjoints;
    EmpiricalQuadrature<dim> quadrature;
    std::vector<Reference>   references;

    /** A state whose errors count in larger units than this gets lighter rows.
     */
    double typical_unit = 1;

    /** The last ones, which only check a rule on points. */
    std::size_t n_further = 0;
  };

  /**
   * A box may have a singular end, where queries fail and say so. A model that
   * fails at over a quarter of @p n_tried parameters is of no use.
   */
  inline bool
  fails_too_often(const std::size_t n_failed, const std::size_t n_tried)
  {
    return 4 * n_failed > n_tried;
  }
} // namespace dtm::internal
