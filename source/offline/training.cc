// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/offline/snapshots.h>
#include <dtm/offline/training.h>

namespace dtm::internal
{
  namespace
  {
    const TrainingOptions &
    validated(const TrainingOptions &options)
    {
      require(options.n_snapshots > 0 || !options.parameters.empty(),
              "Training needs at least one snapshot.");
      require(options.n_estimator_parameters > 0,
              "The estimator needs at least one training parameter.");
      for (const auto &[name, value] :
           {std::pair("POD", options.pod_tolerance),
            {"EIM", options.eim_tolerance},
            {"estimator's space", options.estimator_space_tolerance}})
        require(value >= 0 && value < 1,
                "The ",
                name,
                " tolerance is ",
                value,
                ". Give a fraction of at least 0 and below 1.");
      for (const auto &[name, rule] :
           {std::pair("solve", options.quadrature),
            {"estimator", options.estimator_quadrature},
            {"output", options.output_quadrature}})
        require(rule.tolerance > 0 ||
                  (rule.tolerance == 0 && rule.accuracy > 0),
                "The ",
                name,
                " quadrature has accuracy ",
                rule.accuracy,
                " and tolerance ",
                rule.tolerance,
                ". Make one of them positive, and neither negative.");
      return options;
    }
  } // namespace

  template <int dim>
  Training<dim>::Training(FullModel<dim>        &full,
                          const TrainingOptions &options_,
                          const unsigned int     max_modes)
    : full(full)
    , discretization(full.discretization())
    , options(validated(options_))
    , log{communicator().rank() == 0 ? options.log : nullptr}
    , parameters(options.parameters)
  {
    if (parameters.empty())
      {
        parameters =
          sample(problem().parameters,
                 options.sampling,
                 problem().parameters.size() > 0 ? options.n_snapshots : 1,
                 options.seed);
        if (options.sampling == Sampling::grid &&
            parameters.size() < options.n_snapshots)
          log.warn("No grid has ",
                   options.n_snapshots,
                   " points. Using ",
                   parameters.size(),
                   " snapshots.");
      }
    const unsigned int solves_before = full.n_solves();
    Matrix snapshots = compute_snapshots(full, parameters, log, "Snapshots");
    n_full_solves    = full.n_solves() - solves_before;

    norm = std::make_unique<SolutionNorm<dim>>(
      discretization, std::vector<double>(problem().fields.size(), 1.));
    const InnerProduct inner_product = norm->inner_product();

    // Boundary data costs no solve, so EIM need not make do with few snapshots.
    constexpr std::size_t least_for_eim  = 200;
    auto                  eim_parameters = draw(
      Purpose::eim, least_for_eim - std::min(least_for_eim, parameters.size()));
    eim_parameters.insert(
      eim_parameters.end(), parameters.begin(), parameters.end());
    lifting = train_lifting(discretization,
                            *norm,
                            eim_parameters,
                            options.eim_tolerance,
                            options.boundary_norm);
    lift_data.emplace(problem(), lifting.points);

    snapshot_norms = inner_product.norms(snapshots);
    snapshots      = lifted(std::move(snapshots));
    trial          = pod(snapshots,
                inner_product,
                0,
                options.n_modes > 0 ? std::max(max_modes, options.n_modes) :
                                               snapshots.cols());
    projections    = inner_product(trial.modes, snapshots);
    subtract_product(trial.modes, projections, snapshots);
    remainders = inner_product.norms(snapshots);
  }

  template <int dim>
  std::vector<Parameter>
  Training<dim>::draw(const Purpose purpose, const unsigned int n) const
  {
    return sample(problem().parameters,
                  Sampling::random,
                  n,
                  options.seed + (static_cast<std::uint64_t>(purpose) << 32U));
  }

  template <int dim>
  unsigned int
  Training<dim>::n_modes_for(const unsigned int requested)
  {
    // Lifted snapshots carry the round-off of the solutions, however small they
    // are.
    const Index rank = std::min(
      trial.modes.cols(),
      (trial.singular_values.array() > 1e-12 * snapshot_norms.norm()).count());
    if (requested > rank)
      log.warn("The snapshots have rank ",
               rank,
               ", so the basis has ",
               rank,
               " modes instead of ",
               requested,
               ". More snapshots may allow more.");
    return std::min(rank,
                    requested > 0 ? requested :
                                    size_by_energy(trial.singular_values,
                                                   options.pod_tolerance));
  }

  template <int dim>
  Matrix
  Training<dim>::basis(const unsigned int n_modes) const
  {
    Matrix columns(trial.modes.rows(), n_modes + lifting.basis.cols());
    columns.leftCols(n_modes)               = trial.modes.leftCols(n_modes);
    columns.rightCols(lifting.basis.cols()) = lifting.basis;
    return columns;
  }

  template <int dim>
  Column
  Training<dim>::lift_coefficients(const unsigned int n_modes,
                                   const Parameter   &mu) const
  {
    Column coefficients = Column::Zero(n_modes + lifting.basis.cols());
    std::vector<dealii::Point<dim>> positions;
    lift_data->evaluate(mu, positions, coefficients.tail(lifting.basis.cols()));
    return coefficients;
  }

  template <int dim>
  Matrix
  Training<dim>::lifted(Matrix solutions) const
  {
    constexpr Index block = 32;
    for (Index first = 0; first < solutions.cols(); first += block)
      {
        auto columns = solutions.middleCols(
          first, std::min(block, solutions.cols() - first));
        columns -=
          norm->extend(columns(discretization.dirichlet.dofs, Eigen::all));
      }
    return solutions;
  }

  template <int dim>
  Column
  Training<dim>::projection_errors(const unsigned int n_modes) const
  {
    const Column dropped = projections.bottomRows(projections.rows() - n_modes)
                             .colwise()
                             .squaredNorm();
    return (dropped + remainders.cwiseAbs2()).cwiseSqrt();
  }

  template class Training<1>;
  template class Training<2>;
  template class Training<3>;
} // namespace dtm::internal
