// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/assembly/mesh_assembler.h"

#include <dtm/detail/pointwise_kernel.h>

#include "base/system/interruption.h"
#include "base/system/threads.h"
#include "model/quantities/mesh_maxima.h"

#include <deal.II/base/work_stream.h>

namespace dtm::internal
{
  template <int dim>
  MeshAssembler<dim>::MeshAssembler(
    const Discretization<dim>          &discretization,
    const CellKernel<dim>              &kernel,
    const std::optional<InstructionSet> instruction_set)
    : discretization(discretization)
    , kernel(kernel)
    , instruction_set(instruction_set)
    , has_faces(has_interior_faces(kernel))
  {
  }

  template <int dim>
  bool
  MeshAssembler<dim>::fails_in_lanes() const
  {
    if (lanes_fail)
      return *lanes_fail;
    lanes_fail = false;
    if (!instruction_set || physics_of(kernel) == nullptr ||
        discretization.labels.empty())
      return false;

    const Stretch first = stretches(false).front();
    const Index   n     = discretization.space.dofs_per_cell();
    const Column  u     = 1 + 0.01 * Column::LinSpaced(
                                  n * first.size(), 0, double(n * first.size()))
                                  .array()
                                  .sin();
    const auto is_finite = [&](const std::unique_ptr<LocalAssembler> &worker) {
      Matrix residuals(n, first.size()),
        shares(kernel.output_names().size(), first.size());
      worker->residuals(first, u, residuals, nullptr);
      worker->outputs(first, u, shares);
      return residuals.allFinite() && shares.allFinite();
    };
    try
      {
        lanes_fail =
          !is_finite(make_lane_assembler(
            discretization, *physics_of(kernel), *instruction_set)) &&
          is_finite(make_cursor_assembler(discretization, kernel));
      }
    catch (const std::exception &)
      {
        // The physics' own refusal will show itself as it is.
      }
    return *lanes_fail;
  }

  template <int dim>
  std::unique_ptr<LocalAssembler>
  MeshAssembler<dim>::take_worker() const
  {
    const std::lock_guard lock(workers_mutex);
    if (idle_workers.empty())
      return instruction_set && physics_of(kernel) != nullptr && !*lanes_fail ?
               make_lane_assembler(
                 discretization, *physics_of(kernel), *instruction_set) :
               make_cursor_assembler(discretization, kernel);
    auto worker = std::move(idle_workers.back());
    idle_workers.pop_back();
    return worker;
  }

  template <int dim>
  std::vector<Stretch>
  MeshAssembler<dim>::stretches(const bool with_faces) const
  {
    // A stretch's matrices stay in the cache, and it fills whole registers.
    constexpr unsigned int most_entries = 1 << 15, most_lanes = 8;
    const unsigned int     n = discretization.space.dofs_per_cell();
    const unsigned int     length =
      std::clamp(most_entries / (n * n) / most_lanes * most_lanes,
                 most_lanes,
                 longest_stretch);

    std::vector<Stretch> all;
    const auto cut = [&](const unsigned int n_sides, const unsigned int count) {
      for (unsigned int begin = 0; begin < count; begin += length)
        all.push_back({n_sides, begin, std::min(begin + length, count)});
    };
    cut(1, discretization.labels.size());
    if (with_faces)
      cut(2, discretization.faces.size());
    return all;
  }

  template <int dim>
  void
  MeshAssembler<dim>::for_each(const bool     with_faces,
                               const Compute &compute,
                               const Collect &collect) const
  {
    Interruptible::check();
    if (&kernel == discretization.problem.kernel.get())
      discretization.require_usable_kernel();
    fails_in_lanes();

    struct Work
    {
      Stretch            stretch;
      Matrix             result;
      std::exception_ptr failure;
    };

    // WorkStream would abort the program on a kernel's exception.
    const auto run = [&](const std::vector<Stretch>::const_iterator &stretch,
                         int & /*scratch*/,
                         Work &work) {
      work.stretch = *stretch;
      work.failure = nullptr;
      try
        {
          auto worker = take_worker();
          compute(*worker, work.stretch, work.result);
          const std::lock_guard lock(workers_mutex);
          idle_workers.push_back(std::move(worker));
        }
      catch (...)
        {
          work.failure = std::current_exception();
        }
    };
    std::exception_ptr failure;
    const auto         finish = [&](const Work &work) {
      if (!failure && work.failure)
        failure = work.failure;
      if (!failure && collect)
        collect(work.stretch, work.result);
    };

    const std::vector<Stretch> all = stretches(with_faces);
    Work                       work{};
    int                        no_scratch = 0;
    if (kernel.is_thread_safe() && n_threads() > 1 && all.size() > 1)
      dealii::WorkStream::run(all.cbegin(),
                              all.cend(),
                              run,
                              finish,
                              no_scratch,
                              work,
                              2 * n_threads(),
                              1);
    else
      for (auto stretch = all.cbegin(); stretch != all.cend() && !failure;
           ++stretch)
        {
          run(stretch, no_scratch, work);
          finish(work);
        }
    discretization.space.communicator().agree([&] {
      if (failure)
        std::rethrow_exception(failure);
    });
  }

  template <int dim>
  Matrix
  MeshAssembler<dim>::on_cells(const MatrixView &vectors) const
  {
    return discretization.space.to_cells(vectors, has_faces);
  }

  template <int dim>
  LocalResiduals
  MeshAssembler<dim>::compute_residuals(const ColumnView &u,
                                        SystemMatrix     *jacobian) const
  {
    const Index    n = discretization.space.dofs_per_cell();
    LocalResiduals residuals{
      Matrix(n, u.size() / n),
      Matrix(2 * n, has_faces ? discretization.faces.size() : 0)};
    residuals.cells
      .rightCols(residuals.cells.cols() - discretization.labels.size())
      .setZero();
    for_each(
      has_faces,
      [&](LocalAssembler &worker, const Stretch &stretch, Matrix &matrices) {
        Matrix &all = stretch.n_sides == 1 ? residuals.cells : residuals.faces;
        if (jacobian != nullptr)
          matrices.resize(all.rows() * all.rows(), stretch.size());
        worker.residuals(stretch,
                         u,
                         all.middleCols(stretch.begin, stretch.size()),
                         jacobian != nullptr ? &matrices : nullptr);
      },
      [&](const Stretch &stretch, const Matrix &matrices) {
        for (unsigned int k = stretch.begin;
             k < stretch.end && jacobian != nullptr;
             ++k)
          if (stretch.n_sides == 1)
            jacobian->add_cell(k, matrices.col(k - stretch.begin).data());
          else if (is_counted({2, k}))
            jacobian->add_face(discretization.faces[k],
                               matrices.col(k - stretch.begin).data());
      });
    return residuals;
  }

  template <int dim>
  LocalResiduals
  MeshAssembler<dim>::local_residuals(const ColumnView &u) const
  {
    return compute_residuals(u, nullptr);
  }

  template <int dim>
  Column
  MeshAssembler<dim>::sum(LocalResiduals residuals) const
  {
    const Index n = residuals.cells.rows();
    for (unsigned int f = 0; f < residuals.faces.cols(); ++f)
      for (unsigned int side = 0; side < 2 && is_counted({2, f}); ++side)
        residuals.cells.col(discretization.faces[f].cells[side]) +=
          residuals.faces.col(f).segment(side * n, n);
    return discretization.space.sum_cells(residuals.cells.reshaped());
  }

  template <int dim>
  Column
  MeshAssembler<dim>::assemble(const ColumnView &u,
                               SystemMatrix     *jacobian) const
  {
    if (jacobian != nullptr)
      jacobian->clear();
    LocalResiduals residuals = compute_residuals(on_cells(u).col(0), jacobian);
    if (jacobian != nullptr)
      jacobian->finish();
    return sum(std::move(residuals));
  }

  template <int dim>
  Matrix
  MeshAssembler<dim>::project(const ColumnView &u,
                              const MatrixView &tests,
                              const MatrixView &directions) const
  {
    const Index n    = discretization.space.dofs_per_cell();
    Matrix      sums = Matrix::Zero(tests.cols(), 1 + directions.cols());
    for_each(
      has_faces,
      [&](LocalAssembler &worker, const Stretch &stretch, Matrix &share) {
        Matrix residuals(stretch.n_sides * n, stretch.size());
        Matrix images(residuals.size(), directions.cols());
        if (directions.cols() > 0)
          worker.derivatives(stretch, u, directions, residuals, images);
        else
          worker.residuals(stretch, u, residuals, nullptr);

        Matrix on_faces;
        if (stretch.n_sides > 1)
          on_faces.setZero(residuals.size(), tests.cols());
        for (unsigned int i = 0; i < on_faces.rows() / n; ++i)
          if (const Place face{2, stretch.begin + i / 2}; is_counted(face))
            on_faces.middleRows(i * n, n) =
              tests.middleRows(discretization.cell_of(face, i % 2) * n, n);
        const MatrixView own =
          stretch.n_sides > 1 ?
            MatrixView(on_faces) :
            MatrixView(tests.middleRows(stretch.begin * n, residuals.size()));

        share.resize(sums.rows(), sums.cols());
        share.col(0).noalias() = own.transpose() * residuals.reshaped();
        share.rightCols(directions.cols()) = transposed_product(own, images);
      },
      [&](const Stretch &, const Matrix &share) { sums += share; });
    discretization.space.communicator().sum(sums.data(), sums.size());
    return sums;
  }

  template <int dim>
  Matrix
  MeshAssembler<dim>::cell_outputs(const ColumnView &u) const
  {
    Matrix shares(kernel.output_names().size(), discretization.labels.size());
    if (shares.rows() > 0)
      for_each(
        false, [&](LocalAssembler &worker, const Stretch &stretch, Matrix &) {
          worker.outputs(
            stretch, u, shares.middleCols(stretch.begin, stretch.size()));
        });
    return shares;
  }

  template <int dim>
  std::vector<double>
  MeshAssembler<dim>::outputs(const ColumnView &u, Column *terms) const
  {
    const Matrix &reactions = discretization.reactions;
    const Column  cell_wise = on_cells(u);
    const Matrix  shares    = cell_outputs(cell_wise);
    Matrix        sums(shares.rows() + reactions.cols(), 2);
    sums.col(0).head(shares.rows()) = shares.rowwise().sum();
    sums.col(1).head(shares.rows()) = shares.cwiseAbs().rowwise().sum();
    if (reactions.cols() > 0)
      {
        const Column residual              = assemble(u);
        sums.col(0).tail(reactions.cols()) = reactions.transpose() * residual;
        sums.col(1).tail(reactions.cols()) =
          reactions.cwiseAbs().transpose() * residual.cwiseAbs();
      }
    discretization.space.communicator().sum(sums.data(), sums.size());
    const Column maxima = discretization.maxima->values(cell_wise);
    sums.conservativeResize(sums.rows() + maxima.size(), Eigen::NoChange);
    sums.col(0).tail(maxima.size()) = maxima;
    sums.col(1).tail(maxima.size()) = maxima.cwiseAbs();
    if (terms != nullptr)
      *terms = sums.col(1);
    return {sums.col(0).begin(), sums.col(0).end()};
  }

  namespace
  {
    /** For each dof, a step that its component's variation and offset can bear.
     */
    Column
    difference_steps(const DofSpace    &space,
                     const unsigned int n_components,
                     const ColumnView  &u)
    {
      constexpr double of_variation = 1e-6, of_size = 1e-7;
      Column           steps(n_components);
      for (unsigned int c = 0; c < n_components; ++c)
        {
          const auto [least, most] = space.extremes(u, c);
          steps[c]                 = std::max(of_variation * (most - least),
                              of_size * std::max(most, -least));
        }
      // A component that is zero or noise has no scale of its own.
      const double least =
        steps.maxCoeff() > 0 ? 1e-6 * steps.maxCoeff() : of_variation;
      return steps.cwiseMax(least)(space.dof_components());
    }
  } // namespace

  template <int dim>
  Matrix
  MeshAssembler<dim>::differences_of_outputs(const ColumnView &u) const
  {
    const DofSpace &space     = discretization.space;
    const Index     n         = space.dofs_per_cell();
    const auto      n_outputs = Index(kernel.output_names().size());
    Column          values    = on_cells(u);
    const Column    steps     = on_cells(difference_steps(
      space, discretization.problem.element->n_components(), u));
    Matrix          result    = Matrix::Zero(values.size(), n_outputs);
    if (n_outputs == 0)
      return result;

    // A stretch changes only its own cells' values, and all of its cells at
    // once.
    for_each(
      false, [&](LocalAssembler &worker, const Stretch &stretch, Matrix &) {
        const Index  first = n * stretch.begin, length = n * stretch.size();
        auto         own         = values.segment(first, length);
        const Column at_solution = own;
        Matrix       above(n_outputs, stretch.size()),
          below(n_outputs, stretch.size());

        // Most cells have no share in an output on the boundary, and none in a
        // volume's change.
        worker.outputs(stretch, values, below);
        own.array() +=
          steps.segment(first, length).array() *
          (1.5 +
           Eigen::ArrayXd::LinSpaced(length, 0, double(length)).square().sin());
        worker.outputs(stretch, values, above);
        own = at_solution;
        if (above == below)
          return;

        for (Index i = 0; i < n; ++i)
          {
            const auto   dofs   = Eigen::seqN(first + i, stretch.size(), n);
            const Column middle = values(dofs), up = middle + steps(dofs),
                         down = middle - steps(dofs);
            values(dofs)      = up;
            worker.outputs(stretch, values, above);
            values(dofs) = down;
            worker.outputs(stretch, values, below);
            values(dofs)             = middle;
            result(dofs, Eigen::all) = (up - down).cwiseInverse().asDiagonal() *
                                       (above - below).transpose();
          }
      });
    return result;
  }

  template <int dim>
  std::vector<LocalResiduals>
  MeshAssembler<dim>::derivatives_of_reactions(const ColumnView &u) const
  {
    if (discretization.reactions.cols() == 0)
      return {};
    const Index                 n      = discretization.space.dofs_per_cell();
    const Column                values = on_cells(u);
    const Matrix                tests  = on_cells(discretization.reactions);
    std::vector<LocalResiduals> result(
      tests.cols(),
      {Matrix::Zero(n, values.size() / n),
       Matrix::Zero(2 * n,
                    has_faces ? Index(discretization.faces.size()) : 0)});

    for_each(
      has_faces,
      [&](LocalAssembler &worker, const Stretch &stretch, Matrix &matrices) {
        const Index size = stretch.n_sides * n;
        Matrix      own(size * stretch.size(), tests.cols());
        for (unsigned int i = 0; i < own.rows() / n; ++i)
          own.middleRows(i * n, n) = tests.middleRows(
            n * discretization.cell_of(
                  {stretch.n_sides, stretch.begin + i / stretch.n_sides},
                  i % stretch.n_sides),
            n);
        if (own.isZero(0))
          return;

        Matrix residuals(size, stretch.size());
        matrices.resize(size * size, stretch.size());
        worker.residuals(stretch, values, residuals, &matrices);
        // The matrices are stored by rows, and so are read as their transposes.
        for (Index k = 0; k < stretch.size(); ++k)
          for (Index j = 0; j < tests.cols(); ++j)
            (stretch.n_sides == 1 ? result[j].cells : result[j].faces)
              .col(stretch.begin + k) =
              Eigen::Map<const Matrix>(matrices.col(k).data(), size, size) *
              own.col(j).segment(k * size, size);
      });
    return result;
  }

  template <int dim>
  Matrix
  MeshAssembler<dim>::output_derivatives(const ColumnView &u) const
  {
    const Matrix of_kernel    = differences_of_outputs(u);
    auto         of_reactions = derivatives_of_reactions(u);
    Matrix result(u.size(), of_kernel.cols() + Index(of_reactions.size()));
    for (Index j = 0; j < result.cols(); ++j)
      result.col(j) = j < of_kernel.cols() ?
                        discretization.space.sum_cells(of_kernel.col(j)) :
                        sum(std::move(of_reactions[j - of_kernel.cols()]));

    const DofSpace &space = discretization.space;
    if (const MeshMaxima<dim> &maxima = *discretization.maxima;
        maxima.size() > 0)
      {
        const Matrix of_maxima = maxima.derivatives(
          on_cells(u).col(0),
          on_cells(difference_steps(
                     space, discretization.problem.element->n_components(), u))
            .col(0));
        for (const auto cell_wise : of_maxima.colwise())
          {
            result.conservativeResize(Eigen::NoChange, result.cols() + 1);
            result.rightCols(1) = space.sum_cells(cell_wise);
          }
      }
    return result;
  }

  template class MeshAssembler<1>;
  template class MeshAssembler<2>;
  template class MeshAssembler<3>;
} // namespace dtm::internal
