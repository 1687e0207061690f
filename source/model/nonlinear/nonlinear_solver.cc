// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/nonlinear/nonlinear_solver.h"

#include "base/text/progress.h"
#include "base/text/text.h"
#include "model/assembly/mesh_assembler.h"
#include "model/kernel_checks/jacobian_check.h"
#include "model/nonlinear/pseudo_time.h"
#include "model/solids/load_steps.h"
#include "model/solids/rigid_motions.h"
#include "model/solids/stability.h"

#include <iomanip>

namespace dtm::internal
{
  namespace
  {
    /** Beyond this, the pseudo-time term only slows Newton's method down. */
    constexpr double largest_cfl = 1e6;

    /** Below this, pseudo-time makes no headway. */
    constexpr double smallest_cfl = 1e-4;

    /** Newton's method alone has converged by then, or is far from it. */
    constexpr unsigned int most_plain_iterations = 10;

    /** A step that cuts the residual to this is worth repeating for free. */
    constexpr double good_contraction = 0.3;

    /** A step that changes the values by less is round-off. */
    constexpr double last_digits = 1e-12;

    /** The error may pass the residual's tolerance by this condition number. */
    constexpr double error_per_residual = 1e3;

    std::string
    short_text(const double value)
    {
      return concat(std::scientific, std::setprecision(1), value);
    }
  } // namespace

  template <int dim>
  NonlinearSolver<dim>::NonlinearSolver(Discretization<dim>    &discretization,
                                        const NonlinearOptions &options)
    : discretization(discretization)
    , options(options)
    , jacobian(discretization)
    , scales(discretization)
  {
    if (!discretization.problem.kernel->is_linear() &&
        discretization.problem.initial_guess)
      guess = discretization.interpolate(discretization.problem.initial_guess);
  }

  template <int dim>
  Column
  NonlinearSolver<dim>::initial_guess(const Parameter &mu)
  {
    Column u = discretization.problem.initial_guess ?
                 guess :
                 Column::Zero(discretization.space.n_owned());
    discretization.impose(discretization.dirichlet_values(mu), u);
    return u;
  }

  template <int dim>
  void
  NonlinearSolver<dim>::check_supports(const Parameter &mu)
  {
    discretization.move(mu);
    if (!is_held)
      require_held(discretization, jacobian, mu);
    is_held = true;
  }

  template <int dim>
  Column
  NonlinearSolver<dim>::loaded_from_rest(const Parameter &mu)
  {
    check_supports(mu);
    has_newton_factors = false;
    return raise_load(discretization, jacobian, mu, Log{options.log});
  }

  template <int dim>
  Column
  NonlinearSolver<dim>::level_start(const Parameter &mu) const
  {
    const Column values = discretization.dirichlet_values(mu);
    Column       u      = discretization.boundary_levels(values);
    discretization.impose(values, u);
    return u;
  }

  template <int dim>
  typename NonlinearSolver<dim>::Iterate
  NonlinearSolver<dim>::evaluate(Column u) const
  {
    Column residual = discretization.assembler().assemble(u);
    jacobian.condense(residual);
    return {std::move(u), std::move(residual)};
  }

  template <int dim>
  Column
  NonlinearSolver<dim>::solve_linear(const Parameter &mu)
  {
    Column u = level_start(mu);
    matrix_parameter.reset();
    const Column residual = jacobian.reinit(mu, u);
    if (!is_jacobian_checked)
      require_in_one_piece(discretization, jacobian);
    u -= jacobian.solve(residual);
    matrix_parameter   = mu;
    history.iterations = 1;
    if (!std::isfinite(discretization.space.communicator().sum(u.sum())))
      throw ComputationError(
        "The solution at " + discretization.problem.parameters.describe(mu) +
        " holds NaN. Check the kernel and the boundary conditions.");
    return u;
  }

  template <int dim>
  bool
  NonlinearSolver<dim>::chord_step(Iterate &current)
  {
    constexpr double worth_keeping = 0.7;

    Iterate next = evaluate(current.u - jacobian.step_for(current.residual));
    const double contraction =
      scales.merit(next.residual) / scales.merit(current.residual);
    if (contraction < worth_keeping)
      {
        current = std::move(next);
        ++history.chord_steps;
      }
    return contraction < good_contraction;
  }

  template <int dim>
  typename NonlinearSolver<dim>::Step
  NonlinearSolver<dim>::newton_step(const Parameter &mu,
                                    Iterate         &current,
                                    const double     cfl)
  {
    has_newton_factors = false;
    const Stopwatch assembly;
    current.residual = jacobian.reinit(mu, current.u);
    jacobian.condense(current.residual);
    history.assembly_seconds += assembly.seconds();

    Column inertia = Column::Zero(current.u.size());
    if (cfl < largest_cfl)
      {
        inertia =
          pseudo_time_inertia(discretization, jacobian, current.u) / cfl;
        jacobian.add_inertia(inertia);
      }

    const Stopwatch factorization;
    jacobian.factorize();
    history.factorization_seconds += factorization.seconds();
    ++history.iterations;
    Column step;
    try
      {
        step = -jacobian.step_for(current.residual);
      }
    catch (const StalledIteration &)
      {
        // A shorter step in pseudo-time has an easier matrix.
        if (cfl == no_pseudo_time || cfl < 1)
          throw;
        return {0, 1};
      }
    if (jacobian.krylov_iterations() > 0)
      history.krylov_iterations.push_back(jacobian.krylov_iterations());

    scales.update(jacobian, current.u, step);
    has_newton_factors = cfl >= largest_cfl;
    is_at_round_off    = scales.is_small(
      step,
      current.u,
      0,
      has_newton_factors ? last_digits : 0.1 * last_digits * std::min(cfl, 1.));

    // The step must lower the residual of its own time step. That of the steady
    // problem may well grow on the way.
    const double before = scales.merit(current.residual);
    for (unsigned int halvings = 0; halvings <= 4; ++halvings)
      {
        const double length = std::ldexp(1., -int(halvings));
        Iterate      next   = evaluate(current.u + length * step);
        if (scales.merit(next.residual + length * inertia.cwiseProduct(step)) <
            before)
          {
            current = std::move(next);
            return {length, scales.merit(current.residual) / before};
          }
      }
    return {0, 1};
  }

  template <int dim>
  Column
  NonlinearSolver<dim>::solve(const Parameter &mu, Column u, const double cfl)
  {
    history = {};
    check_supports(mu);
    // A linear kernel is checked at the scale of its solution, and another
    // before it can diverge.
    const bool is_linear = discretization.problem.kernel->is_linear();
    if (is_linear)
      u = solve_linear(mu);
    else
      discretization.impose(discretization.dirichlet_values(mu), u);
    if (!is_jacobian_checked)
      {
        const JacobianFault fault =
          check_jacobian(discretization, jacobian, mu, u);
        require(!fault.is_fatal, fault.description);
      }
    is_jacobian_checked = true;
    if (!is_linear)
      u = iterate(mu, std::move(u), cfl);
    // Chord steps end with the factors of another state, which say nothing of
    // this one's stability.
    if (!is_linear && has_displacement(discretization.problem) &&
        history.chord_steps > 0 && jacobian.method() == "Cholesky")
      {
        jacobian.reinit(mu, u);
        jacobian.factorize();
      }
    if (!is_linear && !is_stable(discretization, jacobian, u))
      throw ComputationError("The load buckles the body at " +
                             discretization.problem.parameters.describe(mu) +
                             ". Lower it.");
    jacobian.normalize(u);
    check_balance(mu, u);
    return u;
  }

  template <int dim>
  FullDerivatives<dim>
  NonlinearSolver<dim>::derivatives(const Parameter &mu,
                                    Column           u,
                                    const bool       is_second_order)
  {
    const bool is_linear = discretization.problem.kernel->is_linear();
    const bool is_exact =
      is_linear ||
      check_jacobian(discretization, jacobian, mu, u).description.empty();
    if (matrix_parameter != mu)
      {
        matrix_parameter.reset();
        has_newton_factors = false;
        jacobian.reinit(mu, u);
        jacobian.factorize();
        has_newton_factors = history.iterations + history.chord_steps > 0;
      }
    return {
      discretization, jacobian, is_exact, mu, std::move(u), is_second_order};
  }

  template <int dim>
  Column
  NonlinearSolver<dim>::iterate(const Parameter &mu, Column u, double cfl)
  {
    const Column reference = evaluate(initial_guess(mu)).residual;
    if (discretization.space.communicator().sum(reference.squaredNorm()) == 0)
      return initial_guess(mu);

    const bool may_use_pseudo_time = cfl != no_pseudo_time;
    has_newton_factors             = has_newton_factors && !may_use_pseudo_time;
    is_at_round_off                = false;

    const Log  log{options.log};
    Iterate    current  = evaluate(std::move(u));
    const auto relative = [&] {
      const double merit = scales.merit(current.residual);
      return merit == 0 ? 0 : merit / scales.merit(reference);
    };

    // An offset or a penalty inflates the first residual, so a small one does
    // not settle it. The next step tells the error itself.
    const auto is_accurate = [&] {
      return (has_newton_factors || history.iterations > 0) &&
             scales.is_small(jacobian.step_for(current.residual),
                             current.u,
                             error_per_residual * options.tolerance,
                             last_digits);
    };

    for (bool try_chord = has_newton_factors;;)
      {
        const double residual = relative();
        if (history.residuals.empty() || history.residuals.back() != residual)
          history.residuals.push_back(residual);
        if (std::isnan(residual))
          fail(mu, current.u, "met NaN");
        if (is_at_round_off || (residual <= options.tolerance && is_accurate()))
          return current.u;

        if (try_chord)
          {
            try_chord = chord_step(current);
            continue;
          }
        if (history.iterations >=
            (may_use_pseudo_time ?
               options.max_iterations :
               std::min(options.max_iterations, most_plain_iterations)))
          fail(mu,
               current.u,
               concat("had not converged at iteration ", history.iterations));

        const auto [length, contraction] = newton_step(mu, current, cfl);
        log.info("  ",
                 discretization.dof_handler.n_dofs(),
                 " unknowns, iteration ",
                 history.iterations,
                 ": residual ",
                 short_text(relative()),
                 history.krylov_iterations.empty() ?
                   "" :
                   concat(", ",
                          history.krylov_iterations.back(),
                          " Krylov iterations"),
                 cfl < largest_cfl ? ", CFL " + short_text(cfl) : "",
                 length < 1 ? concat(", step ", length) : "");
        if (length == 0 && residual <= options.tolerance)
          return current.u;

        try_chord =
          has_newton_factors && length == 1 && contraction < good_contraction;
        if (length == 1)
          cfl *= std::clamp(2 / contraction, 1.5, 30.);
        else if (length < 0.5 && may_use_pseudo_time)
          cfl = std::min(cfl, 1e-2 * largest_cfl) * (length > 0 ? 0.5 : 0.1);
        if (!is_at_round_off &&
            (may_use_pseudo_time ? cfl < smallest_cfl : length < 0.25))
          {
            // In a slender solid, round-off keeps the residual far above the
            // error.
            if (has_newton_factors && is_accurate())
              return current.u;
            fail(mu, current.u, "stalled");
          }
      }
  }

  template <int dim>
  void
  NonlinearSolver<dim>::check_balance(const Parameter &mu,
                                      const Column    &u) const
  {
    // Interpolated data leaks a few percent of the terms on a coarse mesh.
    constexpr double largest_leak = 0.05;

    const DofSpace &space = discretization.space;
    for (const unsigned int component : jacobian.floating_components())
      {
        const Column mask = space.constant(component);
        const double net  = space.communicator().sum(
          mask.dot(discretization.assembler().assemble(u)));

        // The terms of about one layer of cells along the boundary.
        const double layers =
          std::pow(discretization.dof_handler.get_triangulation()
                     .n_global_active_cells(),
                   1. / dim);
        Column bare = Column::Zero(u.size());
        discretization.impose(discretization.dirichlet_values(mu), bare);
        const double terms = space.communicator().sum(
          mask.dot(jacobian.term_sizes(u) / layers +
                   discretization.assembler().assemble(bare).cwiseAbs()));
        if (!(std::abs(net) <= largest_leak * terms))
          throw ComputationError(concat(
            "The matrix is singular: nothing fixes a constant in component ",
            component,
            ", and at ",
            discretization.problem.parameters.describe(mu),
            " its equations sum to ",
            net,
            ", not 0. Balance what flows in and out, or give it a boundary "
            "condition."));
      }
  }

  template <int dim>
  void
  NonlinearSolver<dim>::fail(const Parameter   &mu,
                             const Column      &u,
                             const std::string &cause)
  {
    // Nothing is fatal here: far from a solution, even an approximate Jacobian
    // of the right sign may be opposite.
    const std::string misfit =
      check_jacobian(discretization, jacobian, mu, u).description;
    if (needs_jacobian_check(*discretization.problem.kernel))
      has_newton_factors = false;

    std::vector<std::string> residuals;
    std::transform(history.residuals.begin(),
                   history.residuals.end(),
                   std::back_inserter(residuals),
                   short_text);
    if (residuals.size() > 30)
      *residuals.erase(residuals.begin() + 10, residuals.end() - 20) = "...";

    const auto &box = discretization.problem.parameters;
    throw ComputationError(
      concat("The nonlinear solve ",
             cause,
             box.size() > 0 ? " at " + box.describe(mu) : "",
             ". Relative residuals: ",
             join(residuals),
             ". ",
             misfit.empty() ? "" : misfit + ' ',
             "The problem may have no steady solution on this mesh. Try a "
             "finer mesh, a smaller Solver/Initial CFL or more "
             "Solver/Iterations (in a program, NonlinearOptions)."));
  }

  template class NonlinearSolver<1>;
  template class NonlinearSolver<2>;
  template class NonlinearSolver<3>;
} // namespace dtm::internal
