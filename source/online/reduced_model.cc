// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/online/reduced_model.h>

#include "base/system/threads.h"
#include "model/space/discretization.h"
#include "online/model_file/model_file.h"
#include "online/model_file/stored_element.h"
#include "online/online_model.h"

#include <list>
#include <mutex>

namespace dtm
{
  using internal::Communicator;
  using internal::require;

  namespace
  {
    auto
    members(const QueryOptions &options)
    {
      const auto
        &[path, instructions, estimate, outputs, gradients, error, history] =
          options;
      return std::tuple(
        path, instructions, estimate, outputs, gradients, error, history);
    }

    /** The user's map, data or kernel may refuse a parameter. */
    template <typename Workspace>
    void
    solve_safely(Workspace &workspace, const Parameter &mu, QueryResult &result)
    {
      try
        {
          result = workspace.solve(mu);
        }
      catch (const InvertedCellError &error)
        {
          result.status  = Status::inverted;
          result.message = error.what();
        }
      catch (const std::exception &error)
        {
          result.message = error.what();
        }
    }

    bool
    crashes(internal::QueryEngine &engine, const Parameter &mu)
    {
      return internal::run_kernel_in_child([&](const internal::Send &send) {
               try
                 {
                   engine.solve(mu);
                 }
               catch (const std::exception &error)
                 {
                   send(error.what());
                 }
             }).end == internal::ChildResult::End::crashed;
    }
  } // namespace

  template <int dim>
  struct ReducedModel<dim>::Pool
  {
    /** Calls @p work with an idle workspace that has these @p options, or with
     * a new one. */
    template <typename Work>
    void
    lend(const ReducedModel &model,
         const QueryOptions &options,
         const Work         &work)
    {
      std::list<std::pair<QueryOptions, Workspace>> lent;
      std::unique_lock                              lock(mutex);
      const auto                                    found =
        std::find_if(idle.begin(), idle.end(), [&](const auto &entry) {
          return members(entry.first) == members(options);
        });
      if (found != idle.end())
        lent.splice(lent.begin(), idle, found);
      lock.unlock();
      if (lent.empty())
        lent.emplace_back(options, Workspace(model, options));

      work(lent.front().second);
      lock.lock();
      idle.splice(idle.begin(), lent);
      // Options may change without end.
      if (idle.size() > 16 + 2 * internal::n_threads())
        idle.pop_back();
    }

    std::mutex mutex;

    /** The last used comes first. */
    std::list<std::pair<QueryOptions, Workspace>> idle;

    /** Training has seen its kernel run on the sampled cells. A loaded model's
     * may be another. */
    bool is_kernel_untried = false;
  };

  template <int dim>
  ReducedModel<dim>::Workspace::Workspace(const ReducedModel &model,
                                          const QueryOptions &options)
    : engine(std::make_unique<internal::QueryEngine>(model.online, options))
  {
    const std::lock_guard lock(model.pool->mutex);
    if (model.pool->is_kernel_untried &&
        !(internal::has_tuned_path(model.online->problem) &&
          internal::has_tuned_path(model.online->with_mass)))
      require(!crashes(*engine, model.parameters().center()),
              "The kernel crashes on the model's cells, so it is not the one "
              "that was trained, or its data are not ready. A sampled cell has "
              "no user pointer and no global dofs: use user_index(), "
              "CellView::index() or CellView::dof_indices().");
    model.pool->is_kernel_untried = false;
  }

  template <int dim>
  ReducedModel<dim>::Workspace::Workspace(Workspace &&) noexcept = default;

  template <int dim>
  typename ReducedModel<dim>::Workspace &
  ReducedModel<dim>::Workspace::operator=(Workspace &&) noexcept = default;

  template <int dim>
  ReducedModel<dim>::Workspace::~Workspace() = default;

  template <int dim>
  const QueryResult &
  ReducedModel<dim>::Workspace::solve(const Parameter &mu)
  {
    return engine->solve(mu);
  }

  template <int dim>
  ReducedModel<dim>::ReducedModel(
    std::shared_ptr<const internal::OnlineModel<dim>> online,
    std::shared_ptr<const internal::FieldBasis>       fields)
    : online(std::move(online))
    , fields(std::move(fields))
    , pool(std::make_shared<Pool>())
  {
  }

  template <int dim>
  ReducedModel<dim>
  ReducedModel<dim>::load(const std::filesystem::path &path,
                          const Problem<dim>          &problem,
                          const bool                   with_fields)
  {
    const internal::ModelFile file(path);
    auto                      complete = problem;
    if (auto signature = file.provenance().signature; !complete.element)
      complete.element = internal::element_named<dim>(signature["element"]);
    complete = internal::completed(std::move(complete));

    auto       data = file.read_online_part(complete);
    const auto fields =
      with_fields ? std::make_shared<internal::FieldBasis>(file.read_fields(
                      data, complete.element->n_dofs_per_cell())) :
                    nullptr;
    ReducedModel model(std::make_shared<internal::OnlineModel<dim>>(
                         std::move(complete), std::move(data)),
                       fields);
    model.pool->is_kernel_untried = true;
    return model;
  }

  template <int dim>
  ReducedModel<dim>
  ReducedModel<dim>::load(const std::filesystem::path &path,
                          FullModel<dim>              &full)
  {
    const auto         &discretization = full.discretization();
    const Communicator &communicator   = discretization.space.communicator();
    std::optional<internal::ModelFile>                file;
    std::shared_ptr<const internal::OnlineModel<dim>> online;
    communicator.agree([&] {
      online = std::make_shared<internal::OnlineModel<dim>>(
        full.problem(), file.emplace(path).read_online_part(full.problem()));
    });

    const auto   fields = std::make_shared<internal::FieldBasis>();
    ReducedModel model(online, fields);
    model.pool->is_kernel_untried = true;
    model.check_mesh(full);
    communicator.agree([&] {
      *fields = file->read_fields(online->data,
                                  discretization.space.dofs_per_cell(),
                                  &discretization.labels);
    });
    fields->communicator = communicator;
    return model;
  }

  template <int dim>
  void
  ReducedModel<dim>::save(const std::filesystem::path &path) const
  {
    require(
      fields != nullptr,
      "A model loaded without its fields cannot be saved. Load it with them.");
    internal::write_model_file(path, online->data, *fields);
  }

  template <int dim>
  QueryResult
  ReducedModel<dim>::solve(const Parameter &mu) const
  {
    QueryResult result;
    pool->lend(
      *this, {}, [&](Workspace &workspace) { result = workspace.solve(mu); });
    return result;
  }

  template <int dim>
  std::vector<QueryResult>
  ReducedModel<dim>::solve_batch(const std::vector<Parameter> &parameters,
                                 const QueryOptions           &options) const
  {
    constexpr std::size_t    chunk = 16;
    const std::size_t        n     = parameters.size();
    std::vector<QueryResult> results(n);
    internal::parallel_for(
      (n + chunk - 1) / chunk, 1, [&](const std::size_t i, unsigned int) {
        pool->lend(*this, options, [&](Workspace &workspace) {
          for (std::size_t k = i * chunk; k < std::min(n, (i + 1) * chunk); ++k)
            solve_safely(workspace, parameters[k], results[k]);
        });
      });
    return results;
  }

  template <int dim>
  const internal::FieldBasis &
  ReducedModel<dim>::field_basis(FullModel<dim> &full) const
  {
    require(fields != nullptr,
            "The model was loaded without its fields. Load it with them to "
            "reconstruct.");
    check_mesh(full);
    return *fields;
  }

  template <int dim>
  void
  ReducedModel<dim>::check_mesh(FullModel<dim> &full) const
  {
    const auto &provenance     = online->data.provenance;
    const auto &discretization = full.discretization();
    internal::require_same_problem(
      provenance.signature, internal::signature(full.problem()), "The model");
    require(
      discretization.mesh_hash() == provenance.mesh_hash,
      "The model was trained on another mesh (",
      provenance.n_cells,
      " cells; this one has ",
      discretization.dof_handler.get_triangulation().n_global_active_cells(),
      ", and their nodes and tags must agree too). Use the mesh and the "
      "settings of the training run, or train again.");
  }

  template <int dim>
  dealii::Vector<double>
  ReducedModel<dim>::reconstruct(const QueryResult &result,
                                 FullModel<dim>    &full) const
  {
    const auto &stored = field_basis(full);
    require(result.has_solution(),
            "There is no solution to reconstruct. ",
            result.message);
    require(internal::Index(result.coefficients.size()) == stored.basis.cols(),
            "The result belongs to another model.");
    const internal::Column cell_wise =
      stored.basis * Eigen::Map<const internal::Column>(
                       result.coefficients.data(), stored.basis.cols());
    const auto      &discretization = full.discretization();
    internal::Column u;
    discretization.space.communicator().agree([&] {
      u = discretization.space.from_cells(
        cell_wise(stored.rows_of(discretization.labels)));
    });
    return internal::as_vector(u);
  }

  template <int dim>
  std::vector<dealii::Vector<double>>
  ReducedModel<dim>::reconstruct_modes(const QueryResult &result,
                                       FullModel<dim>    &full) const
  {
    std::vector<dealii::Vector<double>> modes;
    QueryResult                         one = result;
    for (const auto &coefficients : result.modes)
      {
        one.coefficients = coefficients;
        modes.push_back(reconstruct(one, full));
      }
    return modes;
  }

  template <int dim>
  dealii::Vector<double>
  ReducedModel<dim>::reconstruct_at(const QueryResult &result,
                                    const unsigned int k,
                                    FullModel<dim>    &full) const
  {
    const auto       &all = result.history.coefficients;
    const std::size_t n   = result.coefficients.size();
    require(
      k < result.history.time.size() &&
        all.size() == n * result.history.time.size(),
      "The result's history has ",
      result.history.time.size(),
      " times, and none of number ",
      k,
      ". Ask for an earlier one, of a query in time that keeps its history.");
    QueryResult then;
    then.status  = result.status;
    then.message = result.message;
    then.coefficients.assign(all.data() + k * n, all.data() + (k + 1) * n);
    return reconstruct(then, full);
  }

  template <int dim>
  ModelInfo
  ReducedModel<dim>::info() const
  {
    const auto &data = online->data;
    ModelInfo   info;
    info.cells               = data.provenance.n_cells;
    info.dofs                = data.provenance.n_dofs;
    info.modes               = data.n_modes;
    info.eim_terms           = data.lift.eim_points.sources.size();
    info.test_functions      = data.solve_rule.test.cols();
    info.sampled_cells       = data.solve_rule.n_weighted();
    info.neighbor_cells      = data.solve_rule.n_cells() - info.sampled_cells;
    info.output_cells        = data.output_rule.n_weighted();
    info.estimator_modes     = data.n_estimator_modes();
    info.estimator_cells     = data.estimator_rule.n_weighted();
    info.snapshots           = data.provenance.n_snapshots;
    info.full_solves         = data.provenance.n_full_solves;
    info.warnings            = data.provenance.warnings;
    info.snapshot_parameters = data.provenance.snapshot_parameters;
    info.sentinel_cells      = data.sentinels.labels.size();
    info.greedy              = data.provenance.greedy;
    info.confidence          = data.provenance.confidence;
    info.error_modes         = data.n_error_modes;
    info.error_cells         = data.error_rule.n_weighted();
    info.measured_error      = data.provenance.measured_error;

    const unsigned int per_cell = online->problem.quadrature.size();
    info.sampled_points         = data.solve_rule.n_points(per_cell);
    info.estimator_points       = data.estimator_rule.n_points(per_cell);
    info.error_points           = data.error_rule.n_points(per_cell);
    info.output_points          = data.output_rule.n_points(per_cell);
    if (data.is_in_time())
      {
        // The run with the error modes is all of the estimate.
        info.estimator_cells  = info.error_cells;
        info.estimator_points = info.error_points;
      }
    info.geometry_terms = data.shape_terms.coordinates.size();
    info.geometry_error = data.provenance.geometry_error;
    info.is_local       = data.provenance.is_local;
    info.derivatives    = data.provenance.n_derivatives;
    info.cost           = data.provenance.cost;
    return info;
  }

  template <int dim>
  const ParameterBox &
  ReducedModel<dim>::parameters() const
  {
    return online->data.provenance.box;
  }

  template <int dim>
  std::vector<std::string>
  ReducedModel<dim>::output_names() const
  {
    return internal::output_names(online->problem);
  }

  template <int dim>
  const internal::OnlineModel<dim> &
  ReducedModel<dim>::online_model() const
  {
    return *online;
  }

  template class ReducedModel<1>;
  template class ReducedModel<2>;
  template class ReducedModel<3>;
} // namespace dtm
