// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/model/full_model.h>

#include "model/assembly/mesh_assembler.h"
#include "model/nonlinear/continuation.h"
#include "model/space/field_output.h"
#include "model/space/foreign_solution.h"
#include "model/space/mesh_transfer.h"
#include "model/spectrum/eigen_solver.h"
#include "model/time/full_evolution.h"

namespace dtm
{
  template <int dim>
  FullModel<dim>::FullModel(
    const Problem<dim>                      &problem,
    const dealii::DoFHandler<dim>           &dof_handler,
    const dealii::AffineConstraints<double> &constraints,
    const AdditionalData                    &data)
    : discrete(
        std::make_unique<internal::Discretization<dim>>(problem,
                                                        dof_handler,
                                                        constraints,
                                                        data.reference_mapping,
                                                        data.linear_solver))
    , data(data)
  {
    internal::require(
      !data.solver || !internal::is_eigenproblem(problem),
      "An eigenproblem cannot take a solver of your own. Leave it out.");
    internal::require(internal::is_in_time(problem) ? !data.solver :
                                                      !data.stepper,
                      "A steady problem takes a solver of your own, and one in "
                      "time a stepper. Give the other.");
    const NonlinearOptions &options = data.nonlinear;
    internal::require(options.tolerance > 0 && options.initial_cfl > 0 &&
                        options.max_step > 0,
                      "The nonlinear solver's tolerance, initial CFL number "
                      "and largest step must be positive.");
  }

  template <int dim>
  FullModel<dim>::~FullModel() = default;

  template <int dim>
  const Problem<dim> &
  FullModel<dim>::problem() const
  {
    return discrete->problem;
  }

  template <int dim>
  dealii::Vector<double>
  FullModel<dim>::solve(const Parameter &mu)
  {
    discrete->move(mu);
    if (internal::is_eigenproblem(problem()))
      return modes(mu).front();
    if (internal::is_in_time(problem()))
      return internal::as_vector(evolution().run(mu).solution);
    if (data.solver)
      {
        auto solution = data.solver(discrete->mesh.mapping(), mu);
        internal::check_solution(
          *discrete, mu, solution, "The solver's solution");
        count_solves(1);
        return solution;
      }
    const internal::Column u = continuation().solve(mu);
    return internal::as_vector(u);
  }

  template <int dim>
  internal::FullEvolution<dim> &
  FullModel<dim>::evolution()
  {
    internal::require(internal::is_in_time(problem()),
                      "The problem is steady. Give Problem::evolution an end.");
    if (!stepper)
      stepper = std::make_unique<internal::FullEvolution<dim>>(*discrete, data);
    return *stepper;
  }

  template <int dim>
  History
  FullModel<dim>::solve_in_time(
    const Parameter &mu,
    const std::function<void(unsigned int, const dealii::Vector<double> &)>
      &observer)
  {
    History history;
    history.outputs = internal::rows_of(
      evolution()
        .run(mu,
             [&](const unsigned int k, const internal::Column &u) {
               history.time.push_back(discrete->current_time());
               if (observer)
                 observer(k, internal::as_vector(u));
             })
        .outputs);
    return history;
  }

  template <int dim>
  const internal::Spectrum &
  FullModel<dim>::spectrum(const Parameter &mu)
  {
    internal::require(internal::is_eigenproblem(problem()),
                      "The problem has no modes. Set Problem::eigenproblem.");
    if (!eigen_solver)
      eigen_solver = std::make_unique<internal::EigenSolver<dim>>(*discrete);
    return eigen_solver->solve(mu);
  }

  template <int dim>
  std::vector<dealii::Vector<double>>
  FullModel<dim>::modes(const Parameter &mu)
  {
    const internal::Matrix             &vectors = spectrum(mu).vectors;
    std::vector<dealii::Vector<double>> found;
    for (const auto mode :
         vectors.leftCols(problem().eigenproblem.n_eigenvalues).colwise())
      found.push_back(internal::as_vector(mode));
    return found;
  }

  template <int dim>
  dealii::Vector<double>
  FullModel<dim>::solve_from(const Parameter              &mu,
                             const dealii::Vector<double> &guess)
  {
    if (data.solver || internal::is_in_time(problem()))
      return solve(mu);
    const internal::Column u =
      continuation().solve(mu, discrete->space.view(guess));
    return internal::as_vector(u);
  }

  template <int dim>
  void
  FullModel<dim>::start_from(const Parameter              &mu,
                             const dealii::Vector<double> &solution)
  {
    problem().parameters.validate(mu);
    if (!data.solver && !internal::is_in_time(problem()))
      continuation().remember(mu, discrete->space.view(solution));
  }

  template <int dim>
  internal::Continuation<dim> &
  FullModel<dim>::continuation()
  {
    if (!solver)
      {
        typename internal::Continuation<dim>::CoarseStart coarse_start;
        if (data.coarse_model)
          coarse_start = [this](const Parameter &at) {
            FullModel &coarse   = data.coarse_model();
            const auto solution = coarse.solve(at);
            return internal::transfer(*coarse.discrete,
                                      coarse.discrete->space.view(solution),
                                      *discrete);
          };
        solver = std::make_unique<internal::Continuation<dim>>(
          *discrete, data.nonlinear, coarse_start);
      }
    return *solver;
  }

  template <int dim>
  unsigned int
  FullModel<dim>::n_solves() const
  {
    return n_outside_solves + (solver ? solver->n_solves() : 0) +
           (eigen_solver ? eigen_solver->n_solves : 0) +
           (stepper ? stepper->n_runs : 0);
  }

  template <int dim>
  SolveStatistics
  FullModel<dim>::statistics() const
  {
    if (stepper)
      return stepper->statistics;
    return solver ? solver->statistics() : SolveStatistics();
  }

  template <int dim>
  std::vector<std::string>
  FullModel<dim>::output_names() const
  {
    return internal::output_names(problem());
  }

  template <int dim>
  std::vector<double>
  FullModel<dim>::outputs(const Parameter              &mu,
                          const dealii::Vector<double> &solution)
  {
    discrete->move(mu);
    const auto       u = discrete->space.view(solution);
    internal::Column values;
    if (internal::is_in_time(problem()))
      values = evolution().known_run(mu).outputs.rightCols(1);
    else if (internal::is_eigenproblem(problem()))
      values = internal::outputs_of(*discrete, spectrum(mu), mu);
    else
      return discrete->assembler().outputs(u);
    return {values.begin(), values.end()};
  }

  template <int dim>
  internal::FullDerivatives<dim>
  FullModel<dim>::derivatives(const Parameter              &mu,
                              const dealii::Vector<double> &solution)
  {
    return continuation().derivatives(
      mu, discrete->space.view(solution), false);
  }

  template <int dim>
  std::vector<std::vector<double>>
  FullModel<dim>::gradients(const Parameter              &mu,
                            const dealii::Vector<double> &solution)
  {
    if (internal::is_eigenproblem(problem()))
      return internal::rows_of(internal::gradients_of(*discrete, spectrum(mu)));
    if (internal::is_in_time(problem()))
      return internal::rows_of(evolution().gradients(mu));
    return internal::rows_of(
      continuation()
        .derivatives(mu, discrete->space.view(solution), true)
        .gradients());
  }

  template <int dim>
  std::vector<double>
  FullModel<dim>::probe(const Parameter              &mu,
                        const dealii::Vector<double> &solution,
                        const dealii::Point<dim>     &point)
  {
    discrete->move(mu);
    return internal::Probe<dim>(*discrete, point)(
      discrete->space.to_cells(discrete->space.view(solution)).col(0));
  }

  template <int dim>
  void
  FullModel<dim>::write_vtu(const Parameter              &mu,
                            const dealii::Vector<double> &solution,
                            const std::filesystem::path  &path)
  {
    discrete->move(mu);
    internal::write_vtu(*discrete, discrete->space.view(solution), path);
  }

  template <int dim>
  void
  FullModel<dim>::write_modes(const Parameter                           &mu,
                              const std::vector<dealii::Vector<double>> &modes,
                              const std::filesystem::path               &path)
  {
    internal::require(!modes.empty(), "There are no modes to write.");
    discrete->move(mu);
    internal::Matrix columns(discrete->space.n_owned(), modes.size());
    for (std::size_t i = 0; i < modes.size(); ++i)
      columns.col(internal::Index(i)) = discrete->space.view(modes[i]);
    internal::write_vtu(*discrete, columns, path, true);
  }

  template <int dim>
  const dealii::Mapping<dim> &
  FullModel<dim>::mapping(const Parameter &mu)
  {
    discrete->move(mu);
    return discrete->mesh.mapping();
  }

  template <int dim>
  internal::Discretization<dim> &
  FullModel<dim>::discretization()
  {
    return *discrete;
  }

  template class FullModel<1>;
  template class FullModel<2>;
  template class FullModel<3>;
} // namespace dtm
