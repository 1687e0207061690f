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
    template <int dim>
    class QueryEngine;
  } // namespace internal

  /** The sizes of a reduced model, and of its training. */
  struct ModelInfo
  {
    std::uint64_t cells           = 0;
    std::uint64_t dofs            = 0;
    unsigned int  modes           = 0;
    unsigned int  eim_terms       = 0;
    unsigned int  test_functions  = 0;
    unsigned int  sampled_cells   = 0;
    unsigned int  output_cells    = 0;
    unsigned int  estimator_modes = 0;
    unsigned int  estimator_cells = 0;
    unsigned int  snapshots       = 0;
    unsigned int  full_solves     = 0;

    /** What training could not achieve. */
    std::vector<std::string> warnings;

    /** Kept beside the sampled cells, for the terms on interior faces. */
    unsigned int neighbor_cells = 0;

    /** Checked for inversion on every query. */
    unsigned int sentinel_cells = 0;

    /** Give them as TrainingOptions::parameters to extend this model. */
    std::vector<Parameter> snapshot_parameters = {};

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
  };

  /**
   * Answers new parameters from a few sampled cells. It is immutable, cheap to
   * copy, and usable from several threads at once. Only reconstruct() needs the
   * full mesh.
   * @code
   * const auto model = dtm::ReducedModel<2>::load("model.h5", problem);
   * const dtm::QueryResult result = model.solve({0.1, 3});
   * @endcode
   */
  template <int dim>
  class ReducedModel
  {
  public:
    /** The memory of one thread's queries. */
    class Workspace
    {
    public:
      explicit Workspace(const ReducedModel &model,
                         const QueryOptions &options = QueryOptions());
      Workspace(Workspace &&) noexcept;
      Workspace &
      operator=(Workspace &&) noexcept;
      ~Workspace();

      /**
       * The result holds until the next query. On the tuned path, a query whose
       * status is `ok` allocates nothing.
       */
      const QueryResult &
      solve(const Parameter &mu);

    private:
      std::unique_ptr<internal::QueryEngine<dim>> engine;
    };

    /**
     * Throws an InputError if the file is damaged or belongs to another
     * problem. Without @p with_fields it reads only what queries need, whatever
     * the size of the mesh, and the model can neither reconstruct() nor save().
     */
    static ReducedModel
    load(const std::filesystem::path &path,
         const Problem<dim>          &problem,
         bool                         with_fields = true);

    /**
     * Loads the model for one mesh, with the fields on this rank's cells alone.
     * It is collective.
     */
    static ReducedModel
    load(const std::filesystem::path &path, FullModel<dim> &full);

    /**
     * Replaces the file only once the new one is complete. If each rank holds
     * only its own cells' fields, all must call it.
     */
    void
    save(const std::filesystem::path &path) const;

    /** A failure is a status, not an exception. */
    QueryResult
    solve(const Parameter &mu) const;

    /** Solves on all threads. A bad query does not affect the others. */
    std::vector<QueryResult>
    solve_batch(const std::vector<Parameter> &parameters,
                const QueryOptions           &options = QueryOptions()) const;

    /** The solution on the mesh that the model was trained on. */
    dealii::Vector<double>
    reconstruct(const QueryResult &result, FullModel<dim> &full) const;

    /** Throws an InputError unless the model was trained on this mesh. */
    void
    check_mesh(FullModel<dim> &full) const;

    ModelInfo
    info() const;

    /** The box that the model was trained on. */
    const ParameterBox &
    parameters() const;

    std::vector<std::string>
    output_names() const;

    /** For the library's own use, like the next two. */
    ReducedModel(std::shared_ptr<const internal::OnlineModel<dim>> online,
                 std::shared_ptr<const internal::FieldBasis>       fields);

    const internal::OnlineModel<dim> &
    online_model() const;

    /** Throws an InputError unless the basis belongs to @p full. */
    const internal::FieldBasis &
    field_basis(FullModel<dim> &full) const;

  private:
    struct Pool;

    std::shared_ptr<const internal::OnlineModel<dim>> online;
    std::shared_ptr<const internal::FieldBasis>       fields;

    /** Idle workspaces, for the callers of solve() who bring none. */
    std::shared_ptr<Pool> pool;
  };
} // namespace dtm
