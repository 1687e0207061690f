// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "offline/basis/test_space.h"
#include "offline/checks/output_sizes.h"
#include "offline/spectrum/spectrum_rules.h"
#include "online/field_basis.h"
#include "online/reduced_data.h"

namespace dtm::internal
{
  /** The further modes that the error equation of @p n_modes gets. */
  template <int dim>
  unsigned int
  n_error_modes_for(const Basis<dim> &basis, unsigned int n_modes);

  /**
   * The reduced equations of one size and projection: with all cells, and with
   * the rules that imitate those. It holds until the basis is extended.
   */
  template <int dim>
  class ModelBuilder
  {
    const Basis<dim> &basis;
    TestSpaces<dim>  *test_spaces;
    Log              &log;

  public:
    /** With @p test_spaces it is LSPG, and if that is null, Galerkin's method.
     */
    ModelBuilder(const Basis<dim> &basis,
                 TestSpaces<dim>  *test_spaces,
                 unsigned int      n_modes,
                 Log              &log);

    /** Where the full solution is known. It is empty if there is none. If it is
     * to be @p quick, a nonlinear solve starts at the projection. */
    std::optional<ReducedState>
    solve_with_all_cells(const Parameter &mu, bool quick = false);

    /** Against the full solution. If it is @p quick, an eigenproblem is
     * measured by the coarse modes that its estimate will have. */
    Measurement
    measure_with_all_cells(Truth<dim> &truth, const Parameter &mu, bool quick);

    /**
     * A model with all of its rules, but no provenance or error bars. Throws a
     * ComputationError if it cannot solve.
     */
    ReducedData
    build(const StoppingRule &stopping_rule,
          const RuleEffort   &effort,
          const OutputSizes  &output_sizes,
          RuleStarts         &starts);

    /** The basis and the tests on this rank's cells. */
    FieldBasis
    fields() const;

    const unsigned int  n_modes;
    const unsigned int  n_error_modes;
    const Regression    first_guess;
    const ReducedNorms  norms;
    FullQuadrature<dim> all_cells;

  private:
    Matrix
    tests_for(unsigned int n) const;

    /** Drops the walls' pieces that are never the nearest to the rule's cells.
     */
    CellSample
    with_near_walls(CellSample rule) const;

    /**
     * Queries at corners and @p n random parameters, whose number it returns
     * too, followed by some that are to give no rows. If @p data has its error
     * rule, some are corrected, and so in the wide basis.
     */
    std::pair<std::vector<ReducedState>, std::size_t>
    training_states(const ReducedData &data,
                    unsigned int       n,
                    const RuleEffort  &effort) const;

    /** The rules of the solve and of the estimate. Each returns states for the
     * outputs' rule, and how many of them are to give rows. */
    std::pair<std::vector<ReducedState>, std::size_t>
    build_equations(const StoppingRule &stopping_rule,
                    const RuleEffort   &effort,
                    RuleStarts         &starts,
                    ReducedData        &data);
    std::pair<std::vector<ReducedState>, std::size_t>
    build_spectrum(const StoppingRule &stopping_rule,
                   const RuleEffort   &effort,
                   RuleStarts         &starts,
                   ReducedData        &data);
    std::pair<std::vector<ReducedState>, std::size_t>
    build_runs(const StoppingRule &stopping_rule,
               const RuleEffort   &effort,
               RuleStarts         &starts,
               ReducedData        &data);

    /** Made on demand. */
    FullQuadrature<dim> &
    with_error_modes();

    /** In time: the relative error that the rules and a step's solve are
     * measured against. */
    double
    unit_of_runs(const RuleEffort &effort) const;

    RunPlan plan;

    std::optional<SpectrumRules<dim>> spectrum;

    /** Its rows serve every stopping rule. */
    std::optional<SolveRuleTrainer<dim>> solve_rule;
    RuleEffort                           effort_of_rows;

    /** With the error modes. */
    std::optional<FullQuadrature<dim>> wide;
  };
} // namespace dtm::internal
