// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/kernel_checks/jacobian_check.h"

#include <dtm/base/errors.h>
#include <dtm/detail/pointwise_kernel.h>

#include "model/assembly/mesh_assembler.h"

#include <iomanip>
#include <random>

namespace dtm::internal
{
  namespace
  {
    /** How one component's equations answer a step: the residual's way, and the
     * Jacobian's. */
    struct Response
    {
      /** Their distance over the sum of their lengths. */
      double misfit;

      /** It is NaN if one of them is zero. */
      double cosine;

      bool changes_residual;
    };

    /** Random, and in each component as large as @p u varies. */
    template <int dim>
    Column
    trial_direction(const Discretization<dim> &discretization,
                    const ColumnView          &u)
    {
      const DofSpace &space     = discretization.space;
      Column          direction = Column::Zero(u.size());
      for (unsigned int c = 0;
           c < discretization.problem.element->n_components();
           ++c)
        {
          const auto [lowest, highest] = space.extremes(u, c);
          const double size =
            highest > lowest ? highest - lowest : std::abs(highest);
          direction += (size > 0 ? size : 1) * space.indicator(c);
        }
      std::minstd_rand random(1 + space.communicator().rank());
      for (double &entry : direction)
        entry *= double(random()) / std::minstd_rand::max() - 0.5;
      space.zero_constrained(direction);
      space.distribute(direction);
      return direction;
    }

    /** For each component, the responses that stand clear of round-off. */
    template <int dim>
    std::vector<std::vector<Response>>
    responses(Discretization<dim> &discretization,
              Linearization<dim>  &jacobian,
              const Parameter     &mu,
              const ColumnView    &u)
    {
      constexpr double clear_of_round_off =
        1e7 * std::numeric_limits<double>::epsilon();

      const DofSpace &space     = discretization.space;
      const auto     &kernel    = *discretization.problem.kernel;
      const auto      condensed = [&](Column residual) {
        space.condense(residual);
        return residual;
      };
      const Column at_u  = jacobian.reinit(mu, u);
      const Column terms = condensed(at_u.cwiseAbs() + jacobian.term_sizes(u));
      const Column direction = trial_direction(discretization, u);
      Column       slope     = jacobian.multiply(direction);
      space.zero_constrained(slope);

      // Only a long step shows a curvature, and only a short one hides it.
      const bool                         is_linear = kernel.is_linear();
      std::vector<std::vector<Response>> found(
        discretization.problem.element->n_components());
      for (const double step :
           is_linear ? std::vector{1.} : std::vector{1e-3, 1e-5, 1e-7})
        {
          Column change;
          try
            {
              change = condensed(
                discretization.assembler().assemble(u + step * direction) -
                (is_linear ?
                   at_u :
                   discretization.assembler().assemble(u - step * direction)));
            }
          catch (const std::exception &)
            {
              // The step has left the states that the kernel accepts.
              continue;
            }
          const Column expected = (is_linear ? step : 2 * step) * slope;
          for (unsigned int c = 0; c < found.size(); ++c)
            {
              const Column mask    = space.indicator(c);
              const auto   product = [&](const Column &a, const Column &b) {
                return space.communicator().sum(mask.cwiseProduct(a).dot(b));
              };
              const auto length = [&](const Column &a) {
                return std::sqrt(product(a, a));
              };
              if (const double sum = length(change) + length(expected);
                  sum > clear_of_round_off * length(terms))
                found[c].push_back({length(change - expected) / sum,
                                    product(change, expected) / length(change) /
                                      length(expected),
                                    length(change) > 0});
            }
        }
      return found;
    }
  } // namespace

  template <int dim>
  bool
  needs_jacobian_check(const CellKernel<dim> &kernel)
  {
    if (const auto *physics = physics_of(kernel))
      return physics->traits().is_linear ||
             physics->traits().couples_gradients_only;
    return dynamic_cast<const LinearKernel<dim> *>(&kernel) == nullptr;
  }

  template <int dim>
  JacobianFault
  check_jacobian(Discretization<dim> &discretization,
                 Linearization<dim>  &jacobian,
                 const Parameter     &mu,
                 const ColumnView    &u)
  {
    // With such a Jacobian, every Newton step leads away from the solution.
    constexpr double opposite = -0.8;

    // A linear solve takes one step, so it keeps all of the misfit as its
    // error.
    constexpr double linear_misfit = 1e-5, nonlinear_misfit = 1e-3;

    const auto &kernel = *discretization.problem.kernel;
    if (!needs_jacobian_check(kernel))
      return {};

    const auto     found = responses(discretization, jacobian, mu, u);
    std::set<bool> changes;
    for (const auto &of_component : found)
      for (const Response &response : of_component)
        changes.insert(response.changes_residual);
    if (changes == std::set{false})
      return {
        "The kernel's residual does not depend on its argument u. Take the "
        "solution from u, and not from a global vector.",
        true};

    std::string misfit;
    for (unsigned int c = 0; c < found.size(); ++c)
      {
        if (found[c].empty())
          continue;
        const std::string where =
          found.size() > 1 ? concat(" in component ", c) : "";
        if (std::all_of(found[c].begin(),
                        found[c].end(),
                        [](const Response &r) { return r.cosine < opposite; }))
          return {
            concat("The kernel's residual and its Jacobian have opposite signs",
                   where,
                   ". The cell_rhs of a Newton step in deal.II is minus the "
                   "residual. "
                   "Give the residual r itself, and dr/du as the Jacobian."),
            true};

        double least = 1;
        for (const Response &response : found[c])
          least = std::min(least, response.misfit);
        if (least > (kernel.is_linear() ? linear_misfit : nonlinear_misfit))
          misfit = concat("The kernel's Jacobian does not fit its residual",
                          where,
                          ": it is ",
                          std::setprecision(least < 0.1 ? 2 : 3),
                          100 * least,
                          "% off the residual's differences. Look for a "
                          "missing term, or let ResidualKernel derive it.");
      }
    if (!misfit.empty() && physics_of(kernel) != nullptr)
      return {"The physics is not what its is_linear or its "
              "couples_gradients_only claims, which it may have inherited. Set "
              "the one that does not hold to false.",
              kernel.is_linear()};
    if (!misfit.empty() && kernel.is_linear())
      return {
        misfit +
          " If the residual is not affine in u, let is_linear() return false.",
        true};
    return {misfit};
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template bool          needs_jacobian_check(const CellKernel<dim> &);        \
  template JacobianFault check_jacobian(Discretization<dim> &,                 \
                                        Linearization<dim> &,                  \
                                        const Parameter &,                     \
                                        const ColumnView &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
