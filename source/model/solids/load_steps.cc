// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/solids/load_steps.h"

#include "model/assembly/mesh_assembler.h"
#include "model/solids/stability.h"

#include <iomanip>

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    class LoadPath
    {
    public:
      LoadPath(Discretization<dim> &discretization,
               Linearization<dim>  &jacobian,
               const Parameter     &mu)
        : u(Column::Zero(discretization.space.n_owned()))
        , discretization(discretization)
        , jacobian(jacobian)
        , mu(mu)
        , at_rest(jacobian.reinit(mu, u))
        , held(u)
      {
        discretization.impose(discretization.dirichlet_values(mu), held);
        require_in_one_piece(discretization, jacobian);
        find_tangent();
      }

      /** Returns the iterations, or 0 if the step fails and is undone. */
      unsigned int
      go_to(const double share)
      {
        // A large rotation first raises the residual, so a line search would
        // refuse it.
        constexpr unsigned int most_iterations = 12;
        constexpr double       close = 1e-5, largest_correction = 1;

        const double length = (share - reached) * norm(tangent);
        Column       next   = u + (share - reached) * tangent;
        try
          {
            for (unsigned int iteration = 1; iteration <= most_iterations;
                 ++iteration)
              {
                const Column residual =
                  jacobian.reinit(mu, next) - (1 - share) * at_rest;
                if ((is_inverted = !std::isfinite(norm(residual))))
                  return 0;
                const Column step = jacobian.solve(residual);
                next -= step;
                // A longer one may land on another branch.
                if (!(norm(step) <= largest_correction * length))
                  return 0;
                if (norm(step) <= close * norm(next))
                  {
                    if (!is_stable(discretization, jacobian, next))
                      return 0;
                    u       = next;
                    reached = share;
                    find_tangent();
                    return iteration;
                  }
              }
          }
        catch (const ComputationError &)
          {
            // A singular matrix on the way calls for a shorter step too.
          }
        return 0;
      }

      Column u;
      double reached = 0;

      /** Whether the last step failed by NaN, which is what a law makes of
       * inverted material. */
      bool is_inverted = false;

    private:
      double
      norm(const Column &vector) const
      {
        return std::sqrt(
          discretization.space.communicator().sum(vector.squaredNorm()));
      }

      /** du / d share, with the factors at hand. They lack the held dofs'
       * columns, which a difference gives. */
      void
      find_tangent()
      {
        constexpr double nudge     = 1e-7;
        const auto      &assembler = discretization.assembler();
        Column           load      = at_rest;
        if (norm(held) > 0)
          load +=
            (assembler.assemble(u + nudge * held) - assembler.assemble(u)) /
            nudge;
        tangent = held - jacobian.solve(load);
      }

      Discretization<dim> &discretization;
      Linearization<dim>  &jacobian;
      const Parameter     &mu;
      const Column         at_rest;

      /** Zero but for the whole boundary values. */
      Column held;
      Column tangent;
    };
  } // namespace

  template <int dim>
  Column
  raise_load(Discretization<dim> &discretization,
             Linearization<dim>  &jacobian,
             const Parameter     &mu,
             const Log           &log)
  {
    constexpr double       shortest_step  = 1e-3;
    constexpr unsigned int few_iterations = 5, most_attempts = 200;

    LoadPath<dim> path(discretization, jacobian, mu);
    double        step = 1;
    for (unsigned int attempt = 0; path.reached < 1; ++attempt)
      {
        if (step < shortest_step * std::max(path.reached, shortest_step) ||
            attempt == most_attempts)
          throw ComputationError(concat(
            "The load ",
            path.is_inverted ? "inverts the material" :
                               "inverts the material or buckles the body",
            " beyond ",
            std::setprecision(3),
            100 * path.reached,
            "% of its size",
            mu.empty() ?
              "" :
              ", at " + discretization.problem.parameters.describe(mu),
            ". Lower it, and check its units against the modulus."));
        step = std::min(step, 1 - path.reached);
        const unsigned int iterations =
          path.go_to(step < 1 - path.reached ? path.reached + step : 1);
        if (iterations > 0)
          log.info("  ",
                   std::setprecision(3),
                   100 * path.reached,
                   "% of the load, in ",
                   iterations,
                   " iterations");
        if (iterations == 0)
          step /= 3;
        else if (iterations <= few_iterations)
          step *= 2;
      }
    return path.u;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Column raise_load(Discretization<dim> &,                            \
                             Linearization<dim> &,                             \
                             const Parameter &,                                \
                             const Log &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
