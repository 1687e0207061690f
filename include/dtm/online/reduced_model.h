// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/model/full_model.h>
#include <dtm/online/query.h>
#include <dtm/online/training_record.h>

namespace dtm
{
  namespace internal
  {
    struct FieldBasis;
    template <int dim>
    struct OnlineModel;
    class QueryEngine;
  } // namespace internal

  /** The sizes of a reduced model, and of its training. */
  struct ModelInfo
  {
    /** The full model's cells and unknowns, over all ranks. */
    std::uint64_t cells = 0;
    std::uint64_t dofs  = 0;

    /** The basis size N. */
    unsigned int modes = 0;

    /** The terms of the Dirichlet data's empirical interpolant. */
    unsigned int eim_terms = 0;

    /** The size of LSPG's test space. */
    unsigned int test_functions = 0;

    /**
     * The cells that the reduced solve integrates, and those for the outputs.
     */
    unsigned int sampled_cells = 0;
    unsigned int output_cells  = 0;

    /** The functions that test the residual, and the cells for that. */
    unsigned int estimator_modes = 0;
    unsigned int estimator_cells = 0;

    /** The solutions that the basis was made from. */
    unsigned int snapshots = 0;

    /** Training's solves, those of continuation and the error bars included. */
    unsigned int full_solves = 0;

    /** What training could not achieve. */
    std::vector<std::string> warnings;

    /** Kept beside the sampled cells, for the terms on interior faces. */
    unsigned int neighbor_cells = 0;

    /** Checked for inversion on every query. */
    unsigned int sentinel_cells = 0;

    /** Give them as TrainingOptions::parameters to extend this model. */
    std::vector<Parameter> snapshot_parameters = {};

    /** The outcome of training to a tolerance. */
    GreedyRecord greedy = {};

    /** Of the error bars. It has no solves if there are none. */
    Confidence confidence = {};

    /** The error equation's further modes, and the cells for its matrix. */
    unsigned int error_modes = 0;
    unsigned int error_cells = 0;

    /**
     * The largest relative error of a field or an output that training found
     * against full solves. NaN for a model before format 3.
     */
    double measured_error = std::numeric_limits<double>::quiet_NaN();

    /**
     * The quadrature points of the solve, the estimate, the error equation's
     * matrix and the outputs. A rule on cells counts all that lie inside them.
     */
    unsigned int sampled_points   = 0;
    unsigned int estimator_points = 0;
    unsigned int error_points     = 0;
    unsigned int output_points    = 0;

    /**
     * The terms that stand in for the shape map inside the box, and the largest
     * relative change of a field that training found them to cause. That is NaN
     * if queries ask the map for every node.
     */
    unsigned int geometry_terms = 0;
    double       geometry_error = std::numeric_limits<double>::quiet_NaN();

    /** Whether optimize() made it, for a small box around the optimum. */
    bool is_local = false;

    /** The derivatives of snapshots that the basis was made from too. */
    unsigned int derivatives = 0;

    /** It has no stages if the model was loaded. */
    TrainingCost cost = {};
  };

  /**
   * Answers new parameters from a few sampled cells or points. It comes from
   * train() or load(). It is immutable, cheap to copy, and usable from several
   * threads at once. Only reconstruct() needs the full mesh, and queries never
   * communicate.
   * @code
   * const auto model = dtm::ReducedModel<2>::load("model.h5", problem);
   * const dtm::QueryResult result = model.solve({0.1, 3});
   * if (result.has_solution())
   *   std::cout << result.outputs[0] << " +- " << result.output_bounds[0];
   * @endcode
   */
  template <int dim>
  class ReducedModel
  {
  public:
    /**
     * The memory of one thread's queries. Use it to choose their options, or to
     * save the copy of each result.
     * @code
     * dtm::QueryOptions options;
     * options.with_gradients = true;
     * dtm::ReducedModel<2>::Workspace workspace(model, options);
     * const double slope = workspace.solve({0.1, 3}).gradients[0][1];
     * @endcode
     */
    class Workspace
    {
    public:
      /**
       * Shares the @p model's data, so it may outlive the model. A loaded
       * model's first workspace tries a kernel that is not pointwise in a
       * child process.
       * @throws InputError if that kernel crashes, or if the @p options ask for
       * a path that the kernel lacks, an instruction set that the processor
       * lacks, or a largest error that is not positive.
       */
      explicit Workspace(const ReducedModel &model,
                         const QueryOptions &options = QueryOptions());
      Workspace(Workspace &&) noexcept;
      Workspace &
      operator=(Workspace &&) noexcept;
      ~Workspace();

      /**
       * Answers @p mu as ReducedModel::solve() does. The result holds until the
       * next query. On the tuned path, a query whose status is `ok`
       * allocates nothing.
       */
      const QueryResult &
      solve(const Parameter &mu);

    private:
      std::unique_ptr<internal::QueryEngine> engine;
    };

    /**
     * Reads the model that save() wrote to @p path. @p problem is the one that
     * it was trained on. Without @p with_fields it reads only what queries
     * need, whatever the size of the mesh, and the model can neither
     * reconstruct() nor save(). It is not collective.
     * @throws InputError if the file is missing, damaged or of a later format,
     * or if the problem is unusable or not the file's.
     */
    static ReducedModel
    load(const std::filesystem::path &path,
         const Problem<dim>          &problem,
         bool                         with_fields = true);

    /**
     * Loads the model for the problem and the mesh of @p full, with the fields
     * on this rank's cells alone. It is collective.
     * @throws InputError as the other load() and check_mesh() do.
     */
    static ReducedModel
    load(const std::filesystem::path &path, FullModel<dim> &full);

    /**
     * Writes the HDF5 file @p path, and replaces an old one only once the new
     * one is complete. If each rank holds only its own cells' fields, all must
     * call it. Otherwise one is enough.
     * @throws InputError if the model was loaded without its fields.
     * @throws ComputationError if the file cannot be written.
     */
    void
    save(const std::filesystem::path &path) const;

    /**
     * Answers @p mu, with the default QueryOptions. A failure is a status, not
     * an exception. But what your own map, data or kernel throws
     * passes through.
     * @throws InputError if a loaded model's kernel crashes: see Workspace.
     */
    QueryResult
    solve(const Parameter &mu) const;

    /**
     * Answers the @p parameters on all threads, and keeps their order. A bad
     * query does not affect the others. If your own code throws an exception
     * for one, that result has its message, the status `invalid` and
     * empty vectors. An InvertedCellError gives the status `inverted`.
     * @throws InputError as a Workspace with these @p options does.
     */
    std::vector<QueryResult>
    solve_batch(const std::vector<Parameter> &parameters,
                const QueryOptions           &options = QueryOptions()) const;

    /**
     * The solution for this model's @p result on the mesh that it was trained
     * on, as FullModel::solve() would return it. It is collective over the
     * ranks of @p full.
     * @throws InputError as check_mesh() does; if the result has no solution,
     * or the wrong number of coefficients; or if the model lacks the fields on
     * this rank's cells.
     */
    dealii::Vector<double>
    reconstruct(const QueryResult &result, FullModel<dim> &full) const;

    /** The same for each mode of an Eigenproblem. Any other problem has none.
     */
    std::vector<dealii::Vector<double>>
    reconstruct_modes(const QueryResult &result, FullModel<dim> &full) const;

    /**
     * The same for an Evolution, at `result.history.time[k]`.
     * @throws InputError also if the history has no such time.
     */
    dealii::Vector<double>
    reconstruct_at(const QueryResult &result,
                   unsigned int       k,
                   FullModel<dim>    &full) const;

    /**
     * Compares the problem and the mesh of @p full with those of the training.
     * @throws InputError if either differs.
     */
    void
    check_mesh(FullModel<dim> &full) const;

    /** The model's sizes, and how its training went. */
    ModelInfo
    info() const;

    /** The box that the model was trained on. */
    const ParameterBox &
    parameters() const;

    /** The names of the kernel's outputs, then of the problem's reactions. */
    std::vector<std::string>
    output_names() const;

    /** For the library's own use, like the next two. */
    ReducedModel(std::shared_ptr<const internal::OnlineModel<dim>> online,
                 std::shared_ptr<const internal::FieldBasis>       fields);

    /** What queries read. */
    const internal::OnlineModel<dim> &
    online_model() const;

    /**
     * The basis on the mesh.
     * @throws InputError unless it was loaded, and belongs to @p full.
     */
    const internal::FieldBasis &
    field_basis(FullModel<dim> &full) const;

  private:
    struct Pool;

    std::shared_ptr<const internal::OnlineModel<dim>> online;
    std::shared_ptr<const internal::FieldBasis>       fields;

    /** Idle workspaces, for the callers who bring none. */
    std::shared_ptr<Pool> pool;
  };
} // namespace dtm
