// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/offline/estimator_rule.h>
#include <dtm/offline/model_builder.h>
#include <dtm/offline/output_rule.h>

namespace dtm::internal
{
  template <int dim>
  ModelBuilder<dim>::ModelBuilder(Training<dim>     &training,
                                  const unsigned int n_modes)
    : training(training)
    , n_modes(n_modes)
    , full_quadrature(training.discretization,
                      training.basis(n_modes),
                      training.trial.modes.leftCols(n_modes),
                      n_modes)
    , first_guess(Regression::fit(training.problem().parameters,
                                  training.parameters,
                                  training.projections.topRows(n_modes)))
    , solve_rule(training, full_quadrature, n_modes)
  {
  }

  template <int dim>
  ReducedData
  ModelBuilder<dim>::with_solve_rule(const StoppingRule &stopping_rule)
  {
    const auto      &discretization = training.discretization;
    const Provenance provenance{
      signature(training.problem()),
      training.options.notes,
      training.problem().parameters,
      discretization.mesh_hash(),
      discretization.dof_handler.get_triangulation().n_global_active_cells(),
      discretization.dof_handler.n_dofs(),
      static_cast<unsigned int>(training.parameters.size()),
      training.n_full_solves,
      {}};
    const auto      &all  = full_quadrature.sample;
    const CellSample none = full_quadrature.rule(Column::Zero(all.n_cells()),
                                                 Matrix(all.basis.rows(), 0));
    return {provenance,
            n_modes,
            training.lifting.points,
            first_guess,
            solve_rule.train(stopping_rule),
            none,
            none};
  }

  template <int dim>
  void
  ModelBuilder<dim>::add_estimator_and_outputs(ReducedData &data)
  {
    using Purpose                 = typename Training<dim>::Purpose;
    const unsigned int n_training = training.options.n_estimator_parameters;
    auto parameters = training.draw(Purpose::estimator, n_training);
    // These give no rows, so a rule that only fits its rows does not pass.
    for (auto &mu : training.draw(Purpose::validation, (n_training + 3) / 4))
      parameters.push_back(std::move(mu));

    QueryOptions bare;
    bare.with_estimate = bare.with_outputs = false;
    QueryEngine<dim> engine(
      std::make_shared<OnlineModel<dim>>(training.problem(), data), bare);
    std::vector<ReducedState> states;
    for (const auto &mu : parameters)
      {
        const QueryResult &result = engine.solve(mu);
        if (!result.has_solution())
          throw ComputationError(
            concat("The model with ",
                   n_modes,
                   " modes and ",
                   data.solve_rule.n_cells(),
                   " cells fails inside its own box. ",
                   result.message,
                   " Tighten the quadrature, or add snapshots."));
        states.push_back(
          {mu,
           Eigen::Map<const Column>(result.coefficients.data(),
                                    Index(result.coefficients.size()))});
      }
    data.estimator_rule =
      train_estimator_rule(training, full_quadrature, states, n_training);
    data.output_rule =
      train_output_rule(training, full_quadrature, states, n_training);
  }

  template <int dim>
  ReducedModel<dim>
  ModelBuilder<dim>::build()
  {
    ReducedData data = with_solve_rule(training.options.quadrature);
    add_estimator_and_outputs(data);
    data.provenance.warnings = training.log.warnings;

    auto fields = std::make_shared<FieldBasis>();
    for (const auto &label :
         training.communicator().concatenate(full_quadrature.sample.labels))
      fields->cells.push_back(label.id);
    fields->basis =
      gather_rows(training.communicator(), full_quadrature.sample.basis);
    return {
      std::make_shared<OnlineModel<dim>>(training.problem(), std::move(data)),
      fields};
  }

  template class ModelBuilder<1>;
  template class ModelBuilder<2>;
  template class ModelBuilder<3>;
} // namespace dtm::internal
