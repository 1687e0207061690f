// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/kernel_checks/kernel_trial.h"

#include <dtm/base/errors.h>
#include <dtm/detail/pointwise_kernel.h>

#include "base/text/text.h"
#include "model/kernel_checks/local_terms.h"

#include <boost/algorithm/string/predicate.hpp>

namespace dtm::internal
{
  namespace
  {
    /** Some all over the mesh, and a cell of each material with each set of
     * boundaries. */
    template <int dim>
    std::vector<Place>
    trial_places(const Discretization<dim>       &discretization,
                 const std::vector<unsigned int> &suspects)
    {
      constexpr std::size_t n_spread = 100;

      const auto &labels = discretization.labels;
      std::set<std::pair<unsigned int, std::array<unsigned int, 6>>> kinds;
      std::vector<Place>                                             places;
      for (unsigned int k = 0; k < labels.size(); ++k)
        if (kinds.emplace(labels[k].material_id, labels[k].boundary_ids)
              .second ||
            k % (1 + labels.size() / n_spread) == 0 ||
            std::count(suspects.begin(), suspects.end(), k) > 0)
          places.push_back({1, k});
      for (unsigned int f = 0; f < discretization.faces.size();
           f += 1 + discretization.faces.size() / n_spread)
        places.push_back({2, f});
      return places;
    }

    // What the child reports.
    constexpr std::string_view is_busy = ".", has_changed = "!",
                               omits_jacobian = "?";

    /** Calls the kernel at each place, again in reverse order, and then without
     * a Jacobian. */
    template <int dim>
    void
    call_thrice(const Discretization<dim> &discretization,
                const std::vector<Place>  &places,
                CellCursor<dim>           &cursor,
                const Send                &send)
    {
      // Calls on the same cell differ by no more than an order of summation.
      constexpr double round_off = 1e-11;

      const auto prepared = [&](const Place &place) {
        send(is_busy);
        discretization.take(cursor, place);
        LocalTerms<dim> terms(discretization.problem, place.n_sides);
        for (unsigned int i = 0; i < terms.data.u.size(); ++i)
          terms.data.u[i] = 1 + 0.01 * std::sin(i);
        return terms;
      };

      std::vector<LocalTerms<dim>> first;
      for (const Place &place : places)
        first.emplace_back(prepared(place)).compute(cursor);
      for (std::size_t i = places.size(); i-- > 0;)
        {
          LocalTerms<dim> again = prepared(places[i]);
          again.compute(cursor);
          if (again.difference_from(first[i]) > round_off)
            send(has_changed);
        }

      send(omits_jacobian);
      for (const Place &place : places)
        if (auto terms = prepared(place); place.n_sides == 1)
          cursor.compute_residual(terms.data, false);
        else
          cursor.compute_face_residual(terms.data, false);
    }

    template <int dim>
    ChildResult
    run_trial(const Discretization<dim> &discretization,
              const std::vector<Place>  &places,
              const dealii::UpdateFlags  more_flags)
    {
      const Problem<dim> &problem = discretization.problem;
      CellCursor<dim>     cursor(discretization.mesh,
                             &discretization.dof_handler,
                             problem,
                             *problem.kernel,
                             more_flags);
      return run_kernel_in_child([&](const Send &send) {
        try
          {
            call_thrice(discretization, places, cursor, send);
          }
        catch (const dealii::ExceptionBase &)
          {
            // In Debug, this is what a crash is in Release.
            throw;
          }
        catch (const std::exception &)
          {
            // The kernel's own refusal will show itself as it is.
            send(omits_jacobian);
          }
      });
    }

    /** The flags without which the kernel crashes, if flags are the cause. */
    template <int dim>
    std::vector<std::string>
    missing_flags(const Discretization<dim> &discretization,
                  const std::vector<Place>  &places)
    {
      using namespace dealii;
      // A flag brings those that it depends on, so the dependent ones go first.
      const std::vector<std::pair<UpdateFlags, std::string>> flags{
        {update_hessians, "update_hessians"},
        {update_jacobian_grads, "update_jacobian_grads"},
        {update_inverse_jacobians, "update_inverse_jacobians"},
        {update_jacobians, "update_jacobians"},
        {update_gradients, "update_gradients"},
        {update_normal_vectors, "update_normal_vectors"},
        {update_JxW_values, "update_JxW_values"},
        {update_quadrature_points, "update_quadrature_points"},
        {update_values, "update_values"}};
      const auto runs_with = [&](const UpdateFlags more) {
        return boost::contains(run_trial(discretization, places, more).sent,
                               omits_jacobian);
      };

      UpdateFlags kept = update_default;
      for (const auto &flag : flags)
        kept |= flag.first;
      if (!runs_with(kept))
        return {};

      std::vector<std::string> needed;
      for (const auto &[flag, name] : flags)
        if (const auto fewer = UpdateFlags(kept & ~unsigned(flag));
            runs_with(fewer))
          kept = fewer;
        else
          needed.push_back(name);
      return needed;
    }
  } // namespace

  template <int dim>
  void
  try_kernel(const Discretization<dim>       &discretization,
             const std::vector<unsigned int> &suspects)
  {
    if (has_tuned_path(discretization.problem))
      return;

    // Any other failure is the kernel's own, and will show itself as it is.
    const auto        places = trial_places(discretization, suspects);
    const ChildResult result =
      run_trial(discretization, places, dealii::update_default);
    if (result.end == ChildResult::End::crashed)
      {
        require(!boost::contains(result.sent, omits_jacobian),
                "The kernel fails when it is asked for the residual alone. Its "
                "argument jacobian is then a null pointer: write to it only if "
                "it is not.");
        const auto missing = missing_flags(discretization, places);
        require(
          missing.empty(),
          "The kernel needs ",
          join(missing),
          ", but does not ask for it. Give it as the second argument of "
          "make_linear_kernel(), or add it to the kernel's update_flags() (for "
          "faces, to face_update_flags() or interior_face_update_flags()).");
      }
    require(
      !boost::contains(result.sent, has_changed),
      "The kernel gives two results for the same cell, so it keeps something "
      "from one call to the next. Zero its scratch space at the start of each "
      "call, and replace a counter of cells by CellView::index().");
  }

  template void
  try_kernel(const Discretization<1> &, const std::vector<unsigned int> &);
  template void
  try_kernel(const Discretization<2> &, const std::vector<unsigned int> &);
  template void
  try_kernel(const Discretization<3> &, const std::vector<unsigned int> &);
} // namespace dtm::internal
