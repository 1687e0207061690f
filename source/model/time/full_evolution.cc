// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/time/full_evolution.h"

#include "base/box/unit_box.h"
#include "base/text/progress.h"
#include "model/assembly/mesh_assembler.h"
#include "model/kernel_checks/jacobian_check.h"
#include "model/space/foreign_solution.h"

namespace dtm::internal
{
  namespace
  {
    /** Numbers between -1 and 1 without a pattern. */
    Column
    irregular(const Index n)
    {
      return Column::LinSpaced(n, 1, double(n)).array().square().sin();
    }

    /** What a jitter far above round-off changes in the @p outputs of @p u. One
     * that is much smaller is round-off itself, as a uniform field's energy is.
     */
    template <int dim>
    Column
    noise_in(const Discretization<dim> &discretization,
             const Column              &u,
             const std::vector<double> &outputs)
    {
      constexpr double jitter = 1e-8;
      const auto       shaken = discretization.assembler().outputs(
        u + jitter * u.cwiseProduct(irregular(u.size())));
      Column changes(outputs.size());
      for (Index i = 0; i < changes.size(); ++i)
        changes[i] = std::fmax(0, std::abs(shaken[i] - outputs[i]));
      return changes;
    }
  } // namespace

  template <int dim>
  FullEvolution<dim>::FullEvolution(
    Discretization<dim>                           &discretization,
    const typename FullModel<dim>::AdditionalData &data)
    : discretization(discretization)
    , data(data)
    , grid(grid_of(discretization.problem))
    , scales(discretization)
  {
  }

  template <int dim>
  double
  FullEvolution<dim>::tolerance() const
  {
    // As in a steady solve, where the option is for the residual.
    constexpr double error_per_residual = 1e3;
    return has_affine_steps(discretization.problem) ?
             0 :
             error_per_residual * data.nonlinear.tolerance;
  }

  template <int dim>
  void
  FullEvolution<dim>::check_variation(const Column &u)
  {
    constexpr unsigned int n_times = 16;

    // So large that the loads are round-off beside it.
    constexpr double length = 0x1p200, round_off = 1e-10;

    const Communicator &ranks   = discretization.space.communicator();
    const auto          changes = [&](const Column &at) {
      Column first;
      for (unsigned int i = 1; i <= n_times; ++i)
        {
          // The steps fall on no period of the data.
          discretization.set_step(grid.end * std::sqrt(double(i) / n_times) *
                                    i / n_times,
                                  grid.factor());
          const Column residual = discretization.assembler().assemble(at);
          if (i == 1)
            first = residual;
          else if (ranks.sum((residual - first).squaredNorm()) >
                   round_off * round_off * ranks.sum(first.squaredNorm()))
            return true;
        }
      return false;
    };
    require(!changes(length * irregular(u.size())),
            "The kernel's matrix changes with the time. Set Evolution::varying "
            "to matrices.");
    require(discretization.problem.evolution.varying !=
                Evolution<dim>::Varying::nothing ||
              !changes(0 * u),
            "The kernel's right-hand side changes with the time. Set "
            "Evolution::varying to loads.");
  }

  template <int dim>
  void
  FullEvolution<dim>::begin(const TimeStep &step,
                            unsigned int /*solve*/,
                            Column &u)
  {
    discretization.set_step(step.instant.back(),
                            step.factor,
                            discretization.space.to_cells(step.past));
    discretization.impose(discretization.dirichlet_values(step.instant), u);
    if (!is_checked)
      {
        const JacobianFault fault =
          check_jacobian(discretization, *jacobian, last.mu, u);
        require(!fault.is_fatal, fault.description);
      }
    is_checked = true;
  }

  template <int dim>
  double
  FullEvolution<dim>::correction(const Column &u,
                                 const bool    fresh,
                                 Column       &change)
  {
    constexpr double last_digits = 1e-12,
                     none        = std::numeric_limits<double>::infinity();

    const Communicator &ranks = discretization.space.communicator();
    const Stopwatch     assembly;
    const Column        residual = fresh ? jacobian->reinit(last.mu, u) :
                                           discretization.assembler().assemble(u);
    if (!std::isfinite(ranks.sum(residual.sum())))
      return none;
    if (fresh)
      {
        statistics.assembly_seconds += assembly.seconds();
        const Stopwatch factorization;
        jacobian->factorize();
        statistics.factorization_seconds += factorization.seconds();
        // Only a field without a rate, such as a pressure, may float.
        if (!jacobian->floating_components().empty() &&
            discretization.problem.fields.size() == 1)
          throw ComputationError(concat(
            "The time step of ",
            grid.time(1),
            " is so long that the mass is lost in round-off, and nothing else "
            "holds the solution. Take more steps, or hold it on a boundary."));
      }
    change = jacobian->solve(residual);
    if (!std::isfinite(ranks.sum(change.sum())))
      return none;

    // The initial value may give a floating component any level.
    if (!jacobian->floating_components().empty())
      {
        Column level = u;
        jacobian->normalize(level);
        change += u - level;
      }
    if (tolerance() == 0)
      return 0;
    if (fresh)
      scales.update(*jacobian, u, change);
    return scales.excess(change, u - change, tolerance(), last_digits);
  }

  template <int dim>
  void
  FullEvolution<dim>::step_through(const TimeStepper::Observer &observer)
  {
    const Problem<dim> &problem = discretization.problem;
    const Column        initial = discretization.initial_value(last.mu);
    if (!jacobian)
      jacobian.emplace(discretization);
    if (!is_checked && has_affine_steps(problem))
      check_variation(initial);

    TimeStepper stepper(grid, initial.size(), has_affine_steps(problem));
    const auto  failure    = stepper.run(*this, last.mu, initial, observer);
    last.stages            = stepper.stages();
    statistics.iterations  = stepper.n_jacobians;
    statistics.chord_steps = stepper.n_corrections;
    if (failure)
      throw ComputationError(concat(
        "The step to the time ",
        *failure,
        " has no solution",
        last.mu.empty() ? "" : " at " + problem.parameters.describe(last.mu),
        ": it met NaN, or did not converge. Take more steps, or check the data "
        "at that time."));
  }

  template <int dim>
  void
  FullEvolution<dim>::follow_own_stepper(const TimeStepper::Observer &observer)
  {
    const DofSpace &space = discretization.space;
    Matrix before = discretization.initial_value(last.mu).replicate(1, 3);
    observer(0, backward_step(grid, last.mu, 0, before), before.col(0));

    unsigned int k = 0;
    data.stepper(
      discretization.mesh.mapping(),
      last.mu,
      [&](const dealii::Vector<double> &solution) {
        require(
          ++k <= grid.n_steps,
          "Your stepper records more than the problem's ",
          grid.n_steps,
          " steps. Record the solution after each, and not the initial value.");
        const TimeStep step = backward_step(grid, last.mu, k, before);
        discretization.set_step(
          grid.time(k), step.factor, space.to_cells(step.past));
        check_solution(
          discretization,
          last.mu,
          solution,
          concat("The stepper's solution at the time ", grid.time(k)));
        before.leftCols(2) = before.rightCols(2).eval();
        before.col(2)      = space.view(solution);
        observer(k, step, before.col(2));
      });
    require(k == grid.n_steps,
            "Your stepper has recorded ",
            k,
            " of the problem's ",
            grid.n_steps,
            " steps. Record the solution after each.");
  }

  template <int dim>
  const FullRun &
  FullEvolution<dim>::run(const Parameter &mu, const Observer &observer)
  {
    const Problem<dim> &problem = discretization.problem;
    is_complete                 = false;
    statistics                  = {};
    discretization.move(mu);
    const auto n_rows = Index(output_names(problem).size()),
               n      = n_rows / OutputSeries::n_kinds;
    last = {mu, Matrix(n_rows, grid.n_steps + 1), Column::Zero(n_rows), {}};

    const Log  log{data.nonlinear.log};
    Progress   progress(log, "Steps", grid.n_steps);
    const auto record =
      [&](const unsigned int k, const TimeStep &, const Column &u) {
        if (k == 0)
          discretization.set_step(0, 0);
        Column     terms;
        const auto values = discretization.assembler().outputs(u, &terms);
        std::copy_n(values.begin(), n, last.outputs.col(k).begin());
        if (k > 0)
          last.terms =
            last.terms.cwiseMax(terms.replicate(OutputSeries::n_kinds, 1));
        if (k == grid.n_steps)
          {
            last.solution = u;
            last.terms =
              last.terms.cwiseMax(noise_in(discretization, u, values)
                                    .replicate(OutputSeries::n_kinds, 1));
          }
        if (observer)
          observer(k, u);
        discretization.move(last.mu);
        progress.advance_to(k);
      };
    if (data.stepper)
      follow_own_stepper(record);
    else
      try
        {
          step_through(record);
        }
      catch (const InputError &error)
        {
          throw InputError(concat(error.what(),
                                  " That is at the time ",
                                  discretization.current_time(),
                                  "."));
        }
    series_of(problem).complete(last.outputs);
    ++n_runs;
    is_complete = true;
    return last;
  }

  template <int dim>
  Matrix
  FullEvolution<dim>::gradients(const Parameter &mu)
  {
    // A run sums the round-off, and the unfinished solves, of all its steps.
    constexpr double least_noise = 1e-11, share_of_tolerance = 1e-2;
    const double     noise = std::max({least_noise,
                                       share_of_tolerance * tolerance(),
                                       discretization.scales.round_off});

    const FullRun here   = known_run(mu);
    Matrix        result = Matrix::Zero(here.outputs.rows(), Index(mu.size()));
    for (unsigned int d = 0; d < mu.size(); ++d)
      for (const auto &[value, weight] :
           Difference(discretization.problem.parameters, mu, d, noise).terms)
        {
          Parameter moved = mu;
          moved[d]        = value;
          result.col(d) += weight * (run(moved).outputs.rightCols(1) -
                                     here.outputs.rightCols(1));
        }
    last = here;
    return result;
  }

  template class FullEvolution<1>;
  template class FullEvolution<2>;
  template class FullEvolution<3>;
} // namespace dtm::internal
