// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/errors.h>
#include <dtm/base/text.h>
#include <dtm/model/kernel_trial.h>
#include <dtm/model/local_terms.h>
#include <dtm/model/pointwise_kernel.h>

namespace dtm::internal
{
  namespace
  {
    /** The first cell of each material with each set of boundaries. */
    std::vector<unsigned int>
    one_of_each_kind(const std::vector<CellLabel> &labels)
    {
      std::set<std::pair<unsigned int, std::array<unsigned int, 6>>> kinds;
      std::vector<unsigned int>                                      cells;
      for (unsigned int k = 0; k < labels.size(); ++k)
        if (kinds.emplace(labels[k].material_id, labels[k].boundary_ids).second)
          cells.push_back(k);
      return cells;
    }

    /** Calls the kernel twice on each. The child sends a byte for each change.
     */
    template <int dim>
    ChildResult
    run_twice(const Discretization<dim> &discretization,
              const dealii::UpdateFlags  more_flags)
    {
      // Calls on the same cell differ by no more than an order of summation.
      constexpr double round_off = 1e-11;

      const Problem<dim> &problem = discretization.problem;
      CellCursor<dim>     cursor(discretization.mesh,
                             &discretization.dof_handler,
                             problem,
                             *problem.kernel,
                             more_flags);
      cursor.stop_taking_turns();
      const auto cells = one_of_each_kind(discretization.labels);

      return run_kernel_in_child([&](const Send &send) {
        const auto visit = [&](const unsigned int n_sides,
                               const unsigned int k) {
          std::array terms{LocalTerms<dim>(problem, n_sides),
                           LocalTerms<dim>(problem, n_sides)};
          for (auto &call : terms)
            {
              call.data.u = 1;
              discretization.take(cursor, n_sides, k);
              call.compute(cursor);
            }
          if (terms[0].difference_from(terms[1]) > round_off)
            send("!");
        };
        for (const unsigned int k : cells)
          visit(1, k);
        if (!discretization.faces.empty())
          visit(2, 0);
      });
    }

    /** The flags without which the kernel crashes, if flags are the cause. */
    template <int dim>
    std::vector<std::string>
    missing_flags(const Discretization<dim> &discretization)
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
        return run_twice(discretization, more).end ==
               ChildResult::End::finished;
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
  try_kernel(const Discretization<dim> &discretization)
  {
    if (dynamic_cast<const PointwiseKernel<dim> *>(
          discretization.problem.kernel.get()) != nullptr)
      return;

    // Any other failure is the kernel's own, and will show itself as it is.
    const ChildResult result =
      run_twice(discretization, dealii::update_default);
    if (result.end == ChildResult::End::crashed)
      {
        const auto missing = missing_flags(discretization);
        require(
          missing.empty(),
          "The kernel needs ",
          join(missing),
          ", but does not ask for it. Give it as the second argument of "
          "make_linear_kernel(), or add it to the kernel's update_flags() (for "
          "faces, to face_update_flags() or interior_face_update_flags()).");
      }
    require(
      result.sent.empty(),
      "The kernel gives two results for the same cell, so it keeps something "
      "from one call to the next. Zero its scratch space at the start of each "
      "call, and replace a counter of cells by CellView::index().");
  }

  template void
  try_kernel(const Discretization<1> &);
  template void
  try_kernel(const Discretization<2> &);
  template void
  try_kernel(const Discretization<3> &);
} // namespace dtm::internal
