// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "algebra/compression/row_compressor.h"
#include "algebra/compression/row_mixer.h"
#include "offline/quadrature/candidate_cells.h"
#include "offline/quadrature/weight_fit.h"

namespace dtm::internal
{
  /** The cells' weights in each rule of a model, for the next one to start
   * from. */
  struct RuleStarts
  {
    Column solve, residual, error_matrix, outputs;
  };

  /**
   * Finds few cells or points whose weighted sum reproduces some integrals over
   * the whole mesh.
   *
   * A rule on points is fitted in two passes, to the same integrals: first on
   * all cells, and then on the points of the cells that those chose. So no
   * matrix has a column for each point of the mesh, and the second pass has a
   * solution to fall back on. On a large mesh, the first pass tries
   * CandidateCells before all cells. All members are collective.
   */
  template <int dim>
  class EmpiricalQuadrature
  {
  public:
    /** Some integrals, each in a row. It is called again during fit(). */
    using Rows = std::function<Matrix(Summands &)>;

    /** What a rule is judged by. */
    struct Checks
    {
      /** The result may refer to the rule. */
      std::function<StateError(const BoundSample<dim> &rule)> measure;

      std::size_t n_states;

      /** More states, at which points need only be as good as the cells are. */
      std::size_t n_further = 0;
    };

    struct Rule
    {
      CellSample sample;

      /** As in WeightFit. */
      std::optional<double> shortfall;
    };

    /** The first two must outlive it. The @p tests are cell-wise. The cells'
     * rows are kept to this @p negligible length. */
    EmpiricalQuadrature(FullQuadrature<dim> &all,
                        const MatrixView    &tests,
                        bool                 on_points,
                        double               negligible = 0);

    void
    add_rows(const Rows &rows);

    /** The same, if what they give for the `cells` is at hand. */
    void
    add_rows(const Rows &rows, const Matrix &of_cells);

    /** Rows that cost no pass over the mesh. If points fail without them, they
     * are to give what the chosen cells give. */
    void
    add_spare_rows(const Rows &rows)
    {
      spare_rows.push_back(rows);
    }

    /** Under an accuracy, a rule that needs most of the cells gets them all.
     * The paper's tolerance gives cells. It begins with the cells of @p start,
     * and leaves its own there. */
    Rule
    fit(const StoppingRule &stopping_rule,
        const Checks       &checks,
        Column             &start,
        bool                signed_weights = false);

    CellSummands<dim> cells;

  private:
    using Integrals = std::vector<std::pair<Rows, Column>>;

    /** Of the first pass: the candidates if there are any, or all cells. */
    Summands &
    columns();

    /** Over the whole mesh, for rows of those. */
    Column
    sums_of(const Matrix &rows) const;

    /** Unless all cells are not many more. */
    void
    draw_candidates();

    bool
    are_candidates_few() const;

    /** Ends the wait, with candidates or without. */
    void
    settle_columns(bool with_candidates);

    /** The first pass, with a weight for each cell. */
    WeightFit
    fit_cells(const StoppingRule &stopping_rule, WeightProblem problem);

    /** Compresses the cells' rows while their rank is low, and mixes them from
     * then on. */
    void
    take_rows(const Matrix &of_cells);

    /** Makes the cells' rows again, to mix them into this many. With 0, they
     * are not mixed. */
    void
    remake_rows(Index n_mixed);

    /** Empty if the points of the cells with these @p weights do not do as
     * well. */
    std::optional<CellSample>
    fit_points(const Column &weights,
               double        accuracy,
               const Checks &checks,
               bool          signed_weights);

    /** One attempt at that, for these integrals. */
    WeightFit
    fit_to(const Integrals    &targets,
           PointSummands<dim> &points,
           WeightProblem       problem,
           double              accuracy) const;

    FullQuadrature<dim> &all;
    MatrixView           tests;
    const Communicator  &communicator;
    bool                 on_points;

    double negligible;
    Index  most_rows;

    double n_candidates;

    /** On a large mesh, the first rows wait until they show where to draw. */
    std::optional<std::vector<Matrix>> waiting;
    Column                             importance;
    std::optional<CandidateCells<dim>> candidates;

    /** One of the two holds the cells' rows. */
    std::optional<RowCompressor> compressor;
    std::optional<RowMixer>      mixer;

    /** With their sums over the whole mesh. */
    Integrals integrals;

    std::vector<Rows> spare_rows;
  };

  /** Whether the rules of this problem are on points, where they can be. */
  template <int dim>
  bool
  weights_points(const Problem<dim> &problem, const TrainingOptions &options)
  {
    return options.weights_on_points && has_tuned_path(problem);
  }

  /** What to do about a shortfall. */
  inline std::string
  advice(const StoppingRule &rule, const std::string &otherwise)
  {
    return rule.tolerance > 0 ? "Lower its tolerance, or set that to 0." :
                                otherwise;
  }
} // namespace dtm::internal
