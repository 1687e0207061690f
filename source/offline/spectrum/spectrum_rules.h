// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/rules/solve_rule.h"
#include "online/reduced_data.h"

namespace dtm::internal
{
  /**
   * An eigenproblem's reduced matrices of one size: with all cells, and with a
   * rule for each. The members are collective.
   *
   * A rule's rows are the shares in y_j^T A y_i, for the low reduced modes y_i
   * and all the others. Those with i = j move an eigenvalue in the first order,
   * as do those of two modes that cross, and the rest in the second.
   */
  template <int dim>
  class SpectrumRules
  {
  public:
    /** The references must outlive it. The @p stiffness has the modes for its
     * tests. */
    SpectrumRules(const Basis<dim>    &basis,
                  FullQuadrature<dim> &stiffness,
                  Log                 &log);

    /** All of the problem's, with all cells. The eigenvalues may be those of
     * the @p coarse modes. */
    Column
    outputs(const Parameter &mu, bool coarse);

    /** Sets the two rules and the sizes. Returns the relative error that the
     * rules leave. */
    double
    train(const StoppingRule &stopping_rule,
          const RuleEffort   &effort,
          RuleStarts         &starts,
          ReducedData        &data);

  private:
    struct State
    {
      Parameter mu;

      /** The stiffness, then the mass. */
      std::array<Matrix, 2> matrices;
      Eigenpairs            pairs = {};
    };

    State
    state_at(const Parameter &mu);

    /** Of the state's outputs, if one of its matrices is @p replaced. */
    double
    error_with(const State  &state,
               unsigned int  which,
               const Matrix &replaced) const;

    void
    add_rows(EmpiricalQuadrature<dim> &quadrature,
             const State              &state,
             unsigned int              which,
             double                    unit);

    const Basis<dim>                    &basis;
    Log                                 &log;
    FullQuadrature<dim>                  mass;
    std::array<FullQuadrature<dim> *, 2> parts;
    SpectrumSizes                        sizes;
    std::mt19937                         engine;
  };
} // namespace dtm::internal
