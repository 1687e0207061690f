// SPDX-License-Identifier: LGPL-2.1-or-later

#include "offline/checks/problem_checks.h"

#include <dtm/base/sampling.h>

#include "base/box/box_search.h"
#include "model/assembly/mesh_assembler.h"
#include "model/kernel_checks/jacobian_check.h"
#include "model/kernel_checks/kernel_trial.h"
#include "model/quantities/singular_peaks.h"
#include "model/solids/linear_strains.h"
#include "model/space/cell_margins.h"
#include "model/space/foreign_solution.h"
#include "model/time/run_watch.h"
#include "offline/checks/kernel_comparison.h"
#include "online/assembly/bound_sample.h"

namespace dtm::internal
{
  namespace
  {
    template <int dim>
    std::string
    doubt_about_run(Discretization<dim> &discretization,
                    const Parameter     &mu,
                    const Trajectory    &run)
    {
      discretization.move(mu);
      RunWatch<dim> watch(discretization);
      watch.add(discretization.initial_value(mu));
      for (Index step = 1; step <= run.coefficients.cols(); ++step)
        watch.add(run.state_after(step));
      return watch.doubt();
    }

    /** Whether the ends of the range @p d give the very problem that @p mu
     * gives. */
    template <int dim>
    bool
    is_idle_at(Discretization<dim> &discretization,
               const unsigned int   d,
               const Parameter     &mu,
               const ColumnView    &u)
    {
      const ParameterRange &range = discretization.problem.parameters[d];
      const auto            never_changes = [&](const auto &quantity) {
        const auto before = quantity(mu);
        for (const double end : {range.lower, range.upper})
          {
            Parameter other = mu;
            other[d]        = end;
            if (discretization.space.communicator().sum(
                  quantity(other) == before ? 0 : 1) > 0)
              return false;
          }
        return true;
      };
      const auto nodes = [&](const Parameter &at) {
        std::vector<dealii::Point<dim>> positions;
        discretization.space.communicator().agree(
          [&] { discretization.mesh.moving_nodes().move(at, positions); });
        return positions;
      };
      const auto data = [&](const Parameter &at) {
        return discretization.dirichlet_values(at);
      };
      const auto masses = [&](const Parameter &at) {
        discretization.mass->move(at);
        return discretization.mass->assembler().assemble(u);
      };
      const auto equations = [&](const Parameter &at) {
        discretization.move(at);
        return std::pair(discretization.assembler().assemble(u),
                         discretization.assembler().outputs(u));
      };

      try
        {
          return never_changes(nodes) && never_changes(data) &&
                 never_changes(equations) &&
                 (!discretization.mass || never_changes(masses));
        }
      catch (const std::exception &)
        {
          // To be refused at one end is an effect too.
          return false;
        }
    }

    /**
     * The corners that crush some cell most, if each parameter's effect on it
     * adds to the others'. It takes two passes for each parameter.
     */
    template <int dim>
    std::vector<Parameter>
    most_crushing_corners(const Discretization<dim> &discretization)
    {
      constexpr unsigned int most_corners = 8;
      const ParameterBox    &box          = discretization.problem.parameters;
      const Communicator    &ranks        = discretization.space.communicator();
      CellMargins<dim>       margins(discretization);
      const auto             smallest = [&](const Parameter &mu) {
        Column found;
        ranks.agree([&] { found = margins(mu); });
        return found;
      };

      const Column         at_center = smallest(box.center());
      Column               losses    = Column::Zero(at_center.size());
      Eigen::ArrayXX<bool> prefers_upper(at_center.size(), box.size());
      for (unsigned int d = 0; d < box.size(); ++d)
        {
          Parameter lower = box.center(), upper = lower;
          lower[d]           = box[d].lower;
          upper[d]           = box[d].upper;
          const Column below = smallest(lower), above = smallest(upper);
          prefers_upper.col(d) = above.array() < below.array();
          losses +=
            (at_center - above.cwiseMin(below)).cwiseQuotient(at_center);
        }

      std::vector<Parameter> found;
      while (found.size() < most_corners)
        {
          Index cell = 0;
          const auto [loss, owner] =
            ranks.largest(losses.size() > 0 ? losses.maxCoeff(&cell) : 0);
          if (!(loss > 0))
            break;
          Parameter &corner = found.emplace_back(box.size());
          for (unsigned int d = 0; d < box.size() && owner == ranks.rank(); ++d)
            corner[d] = prefers_upper(cell, d) ? box[d].upper : box[d].lower;
          ranks.broadcast(corner.data(), corner.size(), owner);
          if (owner == ranks.rank())
            losses[cell] = 0;
        }
      return found;
    }
  } // namespace

  template <int dim>
  void
  check_before_solving(Discretization<dim> &discretization)
  {
    discretization.require_map_on_mesh();
    const ParameterBox &box = discretization.problem.parameters;
    for (const Parameter &mu : corners(box, 32))
      discretization.move(mu);
    if (has_many_corners(box) && discretization.problem.shape_map)
      {
        discretization.move(box.center());
        for (const Parameter &mu : most_crushing_corners(discretization))
          discretization.move(mu);
      }

    // A term that a parameter switches on is on at one end of its range.
    for (const auto end : {&ParameterRange::lower, &ParameterRange::upper})
      if (box.size() > 0 && !has_tuned_path(discretization.problem))
        {
          Parameter mu(box.size());
          for (unsigned int d = 0; d < box.size(); ++d)
            mu[d] = box[d].*end;
          discretization.move(mu);
          discretization.space.communicator().agree(
            [&] { try_kernel(discretization); });
        }

    // The warning waits for the snapshots. A refusal should not.
    compare_kernel(discretization,
                   box.center(),
                   Column::Ones(discretization.space.n_owned()));
    if (discretization.mass)
      compare_kernel(*discretization.mass,
                     box.center(),
                     Column::Ones(discretization.space.n_owned()));
  }

  template <int dim>
  void
  check_at_snapshots(FullModel<dim>               &full,
                     Snapshots<dim>               &snapshots,
                     const std::vector<Parameter> &solved,
                     const bool                    were_given,
                     Log                          &log)
  {
    Discretization<dim> &discretization = full.discretization();
    const ParameterBox  &box            = full.problem().parameters;

    // One of them may be the reference shape, or switch a term off.
    std::vector<std::pair<Parameter, Column>> states;
    for (const std::size_t k : spread_out(box, solved, 2))
      states.emplace_back(solved[k], snapshots(solved[k]));

    std::array<std::string, 4> doubts;
    const auto note = [](std::string &kept, const std::string &found) {
      kept = found.empty() ? kept : found;
    };
    for (const auto &[mu, u] : states)
      {
        note(doubts[0], compare_kernel(discretization, mu, u));
        note(doubts[1], doubt_about_peaks(discretization, u));
        note(doubts[2],
             is_in_time(full.problem()) ?
               doubt_about_run(discretization, mu, snapshots.trajectory(mu)) :
               doubt_about_strains(discretization, u));
        if (discretization.mass)
          note(doubts[3], compare_kernel(*discretization.mass, mu, u));
      }
    for (const std::string &doubt : doubts)
      if (!doubt.empty())
        log.warn(doubt);

    if ((were_given || full.additional_data().solver) && !discretization.mass)
      if (const double left = relative_residual(
            discretization, solved.back(), snapshots(solved.back()));
          !(left < 1e-2))
        log.warn("Your solution at ",
                 box.describe(solved.back()),
                 " leaves a relative residual of ",
                 left,
                 " in the kernel. Check that both solve the same equation on "
                 "the deformed mapping.");

    if (needs_jacobian_check(*full.problem().kernel))
      {
        Linearization<dim>  jacobian(discretization);
        const JacobianFault fault = check_jacobian(
          discretization, jacobian, states.back().first, states.back().second);
        require(!fault.is_fatal, fault.description);
        if (!fault.description.empty())
          log.warn(fault.description,
                   " Queries converge slowly, and their error bounds and "
                   "gradients are less accurate.");
      }

    for (unsigned int d = 0; d < box.size(); ++d)
      if (box[d].lower < box[d].upper && states.size() > 1 &&
          !is_in_time(full.problem()) &&
          std::all_of(states.begin(), states.end(), [&](const auto &state) {
            return is_idle_at(discretization, d, state.first, state.second);
          }))
        log.warn("The parameter ",
                 box[d].name,
                 " changes nothing: no node, boundary value, equation or "
                 "output depends on it. Use it, or remove it.");
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template void check_before_solving(Discretization<dim> &);                   \
  template void check_at_snapshots(FullModel<dim> &,                           \
                                   Snapshots<dim> &,                           \
                                   const std::vector<Parameter> &,             \
                                   bool,                                       \
                                   Log &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
