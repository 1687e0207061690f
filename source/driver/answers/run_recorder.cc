// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/answers/run_recorder.h"

#include "base/system/atomic_file.h"
#include "online/field_basis.h"

#include <deal.II/base/data_out_base.h>

namespace dtm::internal
{
  template <int dim>
  RunRecorder<dim>::RunRecorder(Case<dim>        &current,
                                const Request    &request,
                                const std::size_t number,
                                Answer           &answer)
    : current(current)
    , full(current.full_model())
    , answer(answer)
    , writes_fields(request.writes_fields)
    , grid(grid_of(full.problem()))
    , name(field_name(number))
  {
    full.discretization().move(answer.mu);
    for (const auto &point : request.probe_points<dim>())
      probes.emplace_back(full.discretization(), point);
  }

  template <int dim>
  bool
  RunRecorder<dim>::is_frame(const unsigned int k) const
  {
    return writes_fields &&
           (k % current.settings.count("Queries/Steps per field") == 0 ||
            k == grid.n_steps);
  }

  template <int dim>
  void
  RunRecorder<dim>::write_frame(const unsigned int            k,
                                const dealii::Vector<double> &solution)
  {
    frames.emplace_back(
      grid.time(k),
      concat(name, '-', std::setfill('0'), std::setw(6), k, ".vtu"));
    full.write_vtu(
      answer.mu, solution, current.output_path(frames.back().second));
  }

  template <int dim>
  void
  RunRecorder<dim>::add(const unsigned int            k,
                        const dealii::Vector<double> &solution)
  {
    const DofSpace &space = full.discretization().space;
    const Matrix    cell_wise =
      probes.empty() ? Matrix() : space.to_cells(space.view(solution));
    auto &now = answer.probe_history.emplace_back();
    for (const Probe<dim> &probe : probes)
      now.push_back(probe(cell_wise.col(0)));
    if (is_frame(k))
      write_frame(k, solution);
  }

  template <int dim>
  void
  RunRecorder<dim>::add(const ReducedModel<dim> &model)
  {
    // A probe is linear, and so need only see each function of the basis.
    const FieldBasis   &fields = model.field_basis(full);
    const auto          rows   = fields.rows_of(full.discretization().labels);
    std::vector<Matrix> of_functions(probes.size());
    for (Index j = 0; j < fields.basis.cols() && !probes.empty(); ++j)
      {
        const Column function = fields.basis(rows, j);
        for (std::size_t i = 0; i < probes.size(); ++i)
          {
            const auto values = probes[i](function);
            of_functions[i].conservativeResize(Index(values.size()),
                                               fields.basis.cols());
            std::copy(
              values.begin(), values.end(), of_functions[i].col(j).begin());
          }
      }

    const Eigen::Map<const Matrix> states(
      answer.result.history.coefficients.data(),
      fields.basis.cols(),
      grid.n_steps + 1);
    for (unsigned int k = 0; k <= grid.n_steps; ++k)
      {
        auto &now = answer.probe_history.emplace_back();
        for (const Matrix &at_probe : of_functions)
          {
            const Column values = at_probe * states.col(k);
            now.emplace_back(values.begin(), values.end());
          }
        if (!is_frame(k))
          continue;
        full.discretization().set_step(grid.time(k), 0);
        write_frame(k, model.reconstruct_at(answer.result, k, full));
      }
  }

  template <int dim>
  void
  RunRecorder<dim>::finish()
  {
    answer.probes = answer.probe_history.back();
    if (frames.empty())
      return;
    answer.field_file = name + ".pvd";
    current.ranks.on_root([&] {
      write_file(current.output_path(answer.field_file),
                 [&](std::ostream &out) {
                   dealii::DataOutBase::write_pvd_record(out, frames);
                 });
    });
  }

  template class RunRecorder<1>;
  template class RunRecorder<2>;
  template class RunRecorder<3>;
} // namespace dtm::internal
