// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/online/training_record.h>

#include "algebra/regression.h"
#include "online/equations/error_bars.h"
#include "online/equations/output_sums.h"
#include "online/equations/reduced_norms.h"
#include "online/equations/reduced_spectrum.h"
#include "online/time/reduced_evolution.h"

#include <map>
#include <memory>

// A model as a query sees it: numbers, and assemblers. What knows deal.II is
// behind these interfaces.
namespace dtm::internal
{
  /** Where a model came from. */
  struct Provenance
  {
    /** The problem's signature(). */
    std::map<std::string, std::string> signature;

    /** Whatever else the training program wants kept, such as its input file.
     */
    std::map<std::string, std::string> notes;

    ParameterBox             box;
    std::uint64_t            mesh_hash     = 0;
    std::uint64_t            n_cells       = 0;
    std::uint64_t            n_dofs        = 0;
    unsigned int             n_snapshots   = 0;
    unsigned int             n_full_solves = 0;
    std::vector<std::string> warnings;
    std::vector<Parameter>   snapshot_parameters = {};
    GreedyRecord             greedy              = {};
    Confidence               confidence          = {};

    /** As ModelInfo has it. */
    double measured_error = std::numeric_limits<double>::quiet_NaN();

    /** The relative noise of a query, from coordinates and offsets. */
    double round_off = 0;

    /** As ModelInfo has it. */
    double       geometry_error = std::numeric_limits<double>::quiet_NaN();
    bool         is_local       = false;
    unsigned int n_derivatives  = 0;
    TrainingCost cost           = {};
  };

  /** What queries need beside the rules and the lift. */
  struct QueryData
  {
    Provenance   provenance;
    unsigned int n_modes       = 0;
    unsigned int n_error_modes = 0;

    /** The first guess of a nonlinear solve. */
    Regression first_guess;

    ReducedNorms  norms      = {};
    ErrorBars     error_bars = {};
    SpectrumSizes spectrum   = {};
    RunPlan       run        = {};

    bool
    is_in_time() const
    {
      return run.grid.n_steps > 0;
    }

    bool
    has_error_equation() const
    {
      return !norms.is_empty();
    }
  };

  /** A model's sets of cells: those of its rules, and the sentinels. */
  enum class Part
  {
    solve,
    estimator,
    error,
    output,
    mass,
    sentinels
  };

  /** One thread's calls of the user's map and boundary data. */
  class QueryInputs
  {
  public:
    virtual ~QueryInputs() = default;

    /**
     * The shape in the model's few terms, if they hold at @p mu and invert no
     * cell of any Part. It lives until the next call.
     */
    virtual Shape
    compress(const Parameter &mu) = 0;

    /** For a shape without terms. */
    virtual std::optional<Inversion>
    check_sentinels(const Parameter &mu) = 0;

    /** Sets the lift's coefficients, which are the last ones. */
    virtual void
    lift(const Shape &shape, Column &coefficients) = 0;

    /** In time: a column of those for each solve. */
    virtual void
    lift_in_time(const Shape &shape, Matrix &lifts) = 0;
  };

  /** Threads share one. */
  class QueryModel
  {
  public:
    virtual ~QueryModel() = default;

    virtual const QueryData &
    query_data() const = 0;

    virtual std::size_t
    n_outputs() const = 0;

    virtual std::unique_ptr<ReducedAssembler>
    make_assembler(Part rule, const QueryOptions &options) const = 0;

    /** Null if no output is one. */
    virtual std::unique_ptr<ReducedMaxima>
    make_maxima() const = 0;

    virtual std::unique_ptr<QueryInputs>
    make_inputs(const QueryOptions &options) const = 0;

    /** The message for an inversion among the cells of a @p part. */
    virtual std::string
    describe(const Inversion &inversion,
             Part             part,
             const Parameter &mu) const = 0;
  };
} // namespace dtm::internal
