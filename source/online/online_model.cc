// SPDX-License-Identifier: LGPL-2.1-or-later

#include "online/online_model.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    class BoundInputs final : public QueryInputs
    {
    public:
      BoundInputs(const OnlineModel<dim> &model, const bool uses_terms)
        : model(model)
        , uses_terms(uses_terms)
        , sentinels(model.problem,
                    model.sentinels,
                    model.data.sentinels.labels.size())
        , watch(model.watch)
        , probes(model.probes.at_rest())
        , eim_positions(model.data.lift.eim_points.nodes.points.cols())
        , terms(Column::Ones(1 + model.data.shape_terms.coordinates.size()))
        , misfit(dim * probes.size())
      {
      }

      Shape
      compress(const Parameter &mu) override
      {
        return {mu,
                uses_terms && find_terms(mu) && watch.is_valid(terms) ?
                  &terms :
                  nullptr};
      }

      std::optional<Inversion>
      check_sentinels(const Parameter &mu) override
      {
        return sentinels(mu);
      }

      void
      lift(const Shape &shape, Column &coefficients) override
      {
        model.lift.evaluate(
          shape, eim_positions, coefficients.tail(model.data.lift.size()));
      }

      void
      lift_in_time(const Shape &shape, Matrix &lifts) override
      {
        model.lift.evaluate_in_time(
          shape, model.data.run.grid, eim_positions, instant, lifts);
      }

    private:
      /** False if the map has left them. */
      bool
      find_terms(const Parameter &mu)
      {
        if (probes.empty())
          return true;
        const ShapeTerms &stored = model.data.shape_terms;
        model.probes.move(mu, probes);
        misfit =
          Eigen::Map<const Column>(coordinates_of(probes), misfit.size());
        for (std::size_t m = 0; m < stored.coordinates.size(); ++m)
          terms[Index(1 + m)] = misfit[stored.coordinates[m]] -
                                stored.probes.terms(stored.coordinates[m], 0);
        misfit.noalias() -= stored.probes.terms * terms;
        return (misfit.array().abs() <= stored.tolerance).all();
      }

      const OnlineModel<dim> &model;
      bool                    uses_terms;
      SentinelWatch<dim>      sentinels;
      TermWatch<dim>          watch;

      std::vector<dealii::Point<dim>> probes;
      std::vector<dealii::Point<dim>> eim_positions;
      Column                          terms;
      Column                          misfit;
      Parameter                       instant;
    };

    /** A rule on cells checks them as it integrates. */
    std::vector<WatchedCells>
    watched_cells(const ReducedData &data)
    {
      std::vector<WatchedCells> cells;
      if (!data.shape_terms.exist)
        return cells;
      cells.push_back({data.sentinels.nodes.terms, data.sentinels.nodes.slots});
      for (const CellSample *rule : data.rules())
        if (rule->is_on_points())
          cells.push_back({rule->nodes.terms, rule->nodes.slots});
      return cells;
    }

    /** Without a mass, that rule is empty and has no table. A map would then
     * ask for the mesh. */
    template <int dim>
    Problem<dim>
    of_mass_rule(const Problem<dim> &problem)
    {
      Problem<dim> result = mass_problem(problem);
      if (!is_eigenproblem(problem))
        result.shape_map = nullptr;
      return result;
    }
  } // namespace

  template <int dim>
  OnlineModel<dim>::OnlineModel(Problem<dim> problem_, ReducedData data_)
    : problem(std::move(problem_))
    , with_mass(of_mass_rule(problem))
    , data(std::move(data_))
    , lift(problem, data.lift)
    , rules{{{problem, data.solve_rule},
             {problem, data.estimator_rule},
             {problem, data.error_rule},
             {problem, data.output_rule},
             {with_mass, data.mass_rule}}}
    , peak_nodes(std::make_shared<MovingNodes<dim>>(
        data.peaks.cells.nodes,
        data.peaks.nodes.empty() ? nullptr : problem.shape_map))
    , sentinels(std::make_shared<MovingNodes<dim>>(
        data.sentinels.nodes,
        data.sentinels.labels.empty() ? nullptr : problem.shape_map))
    , probes(data.shape_terms.probes,
             data.shape_terms.probes.slots.empty() ? nullptr :
                                                     problem.shape_map)
    , watch(check_points(problem), watched_cells(data))
  {
  }

  template <int dim>
  std::size_t
  OnlineModel<dim>::n_outputs() const
  {
    return output_names(problem).size();
  }

  template <int dim>
  std::unique_ptr<ReducedAssembler>
  OnlineModel<dim>::make_assembler(const Part          rule,
                                   const QueryOptions &options) const
  {
    const unsigned int n_unknowns =
      rule == Part::solve || rule == Part::mass ?
        data.n_modes :
        (rule == Part::error ? data.n_modes + data.n_error_modes : 0);
    // One of an eigenproblem's two kernels may have no tuned path.
    QueryOptions own = options;
    if (rule == Part::mass && own.path == AssemblyPath::tuned)
      own.path = AssemblyPath::automatic;
    return internal::make_assembler(
      rules.at(std::size_t(rule)), n_unknowns, own, data.shape_terms.shortcuts);
  }

  template <int dim>
  std::unique_ptr<ReducedMaxima>
  OnlineModel<dim>::make_maxima() const
  {
    if (data.peaks.nodes.empty())
      return nullptr;
    return std::make_unique<CandidateMaxima<dim>>(
      problem, data.peaks, peak_nodes);
  }

  template <int dim>
  std::unique_ptr<QueryInputs>
  OnlineModel<dim>::make_inputs(const QueryOptions &options) const
  {
    // The FEValues path is the oracle, and so asks the map itself.
    return std::make_unique<BoundInputs<dim>>(
      *this, data.shape_terms.exist && options.path != AssemblyPath::fe_values);
  }

  template <int dim>
  std::string
  OnlineModel<dim>::describe(const Inversion &inversion,
                             const Part       part,
                             const Parameter &mu) const
  {
    const auto &labels = part == Part::sentinels ?
                           data.sentinels.labels :
                           data.rules().at(std::size_t(part))->labels;
    return inversion.describe(
      dim, labels[inversion.cell].index, data.provenance.box.describe(mu));
  }

  template struct OnlineModel<1>;
  template struct OnlineModel<2>;
  template struct OnlineModel<3>;
} // namespace dtm::internal
