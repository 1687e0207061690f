// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/tasks/benchmark.h"

#include <dtm/base/sampling.h>

#include "base/system/machine_limits.h"
#include "base/system/threads.h"
#include "offline/quadrature/full_quadrature.h"
#include "online/field_basis.h"
#include "online/online_model.h"

#include <deal.II/base/multithread_info.h>

namespace dtm::internal
{
  namespace
  {
    double
    median(std::vector<double> values)
    {
      if (values.empty())
        return std::numeric_limits<double>::quiet_NaN();
      std::sort(values.begin(), values.end());
      return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
    }

    /** The same reduced model, with every cell at weight 1. */
    template <int dim>
    ReducedModel<dim>
    on_all_cells(FullModel<dim> &full, const ReducedModel<dim> &model)
    {
      const FieldBasis &fields = model.field_basis(full);
      ReducedData       data   = model.online_model().data;
      const auto        rows   = fields.rows_of(full.discretization().labels);
      const auto        as_vectors = [&](const Matrix &cell_wise) {
        const DofSpace &space = full.discretization().space;
        Matrix          vectors(space.n_owned(), cell_wise.cols());
        for (Index k = 0; k < vectors.cols(); ++k)
          vectors.col(k) = space.from_cells(cell_wise(rows, k));
        return vectors;
      };
      const Matrix basis = as_vectors(fields.basis);
      const Matrix tests = fields.test.size() > 0 ?
                             as_vectors(fields.test) :
                             Matrix(basis.leftCols(data.n_modes));
      data.solve_rule    = as_rule(full.discretization(),
                                all_cells(full.discretization(), basis, tests));
      if (const auto &mass = full.discretization().mass)
        data.mass_rule = as_rule(*mass, all_cells(*mass, basis, tests));
      return {std::make_shared<OnlineModel<dim>>(model.online_model().problem,
                                                 std::move(data)),
              nullptr};
    }

    /**
     * Round the box in steps of 1/18 of each range, which is 2.5 degrees of the
     * Ahmed body's slant, so that a nonlinear solve has a secant to start from.
     */
    Parameter
    waypoint(const ParameterBox &box, const unsigned int k)
    {
      // The way back lies between the points of the way there.
      const double along = std::abs(std::fmod(k + 23.25, 36.) - 18) / 18;
      Parameter    mu;
      for (unsigned int d = 0; d < box.size(); ++d)
        mu.push_back(box[d].lower + along * (box[d].upper - box[d].lower));
      return mu;
    }

    template <typename Work>
    double
    median_seconds(const unsigned int n, const Work &work)
    {
      std::vector<double> seconds(n);
      for (double &one : seconds)
        {
          const Stopwatch stopwatch;
          work();
          one = stopwatch.seconds();
        }
      return median(seconds);
    }

    template <int dim>
    void
    time_assembly(const ReducedModel<dim> &model,
                  const InstructionSet     instruction_set,
                  Timings                 &timings)
    {
      const auto &online    = model.online_model();
      const auto  assembler = online.make_assembler(
        Part::solve, {AssemblyPath::tuned, instruction_set});
      const Parameter mu     = model.parameters().center();
      const auto      solved = model.solve(mu).coefficients;
      Column c = Eigen::Map<const Column>(solved.data(), Index(solved.size()));
      if (online.problem.kernel->is_linear())
        c.head(online.data.n_modes).setZero();
      if (assembler->move(mu))
        return;

      Column residual(online.data.solve_rule.test.cols());
      Matrix jacobian(residual.size(), online.data.n_modes);
      // Like the machine's limits, it is the best run: a shared core slows all
      // three.
      timings.assembly = least_seconds([&] {
        assembler->assemble(c, residual, &jacobian);
        return residual.sum();
      });
      std::tie(timings.assembly_flops, timings.assembly_bytes) =
        assembler->flops_and_bytes(c);
      timings.peak_flops = peak_rate(instruction_set);
      timings.bandwidth =
        read_bandwidth(instruction_set, std::size_t(timings.assembly_bytes));
    }

    /** Each batch is half a second's work for one thread. */
    template <int dim>
    double
    batch_speedup(const ReducedModel<dim> &model,
                  const InstructionSet     instruction_set,
                  const double             query_seconds)
    {
      const auto parameters =
        sample(model.parameters(),
               Sampling::random,
               unsigned(std::clamp(0.5 / query_seconds, 32., 1e5)));
      QueryOptions options{AssemblyPath::automatic, instruction_set};
      options.with_history  = false;
      const auto seconds_on = [&](const unsigned int n) {
        dealii::MultithreadInfo::set_thread_limit(n);
        return median_seconds(1,
                              [&] { model.solve_batch(parameters, options); });
      };
      std::vector<double> ratios(3);
      for (double &ratio : ratios)
        ratio = seconds_on(1) / seconds_on(2);
      return median(ratios);
    }

    template <int dim>
    class TimedPath
    {
    public:
      TimedPath(const ReducedModel<dim> &model, const QueryOptions &options)
      {
        if (options.path != AssemblyPath::tuned ||
            has_tuned_path(model.online_model().problem))
          workspace.emplace(model, options);
      }

      /** Queries for a moment, and at least once. */
      void
      run(const std::vector<Parameter> &parameters)
      {
        const Stopwatch round;
        while (workspace && round.seconds() < 0.05)
          {
            const Stopwatch    query;
            const QueryResult &result =
              workspace->solve(parameters[seconds.size() % parameters.size()]);
            seconds.push_back(query.seconds());
            if (!result.has_solution())
              throw ComputationError(result.message);
          }
      }

      std::vector<double> seconds;

    private:
      std::optional<typename ReducedModel<dim>::Workspace> workspace;
    };
  } // namespace

  template <int dim>
  Timings
  benchmark(FullModel<dim>              &full,
            const ReducedModel<dim>     &model,
            const InstructionSet         instruction_set,
            const unsigned int           n_rounds,
            const std::filesystem::path &scratch_file,
            const Log                   &log)
  {
    const ThreadLimit single_thread(1);
    const auto        parameters =
      sample(model.parameters(), Sampling::random, 200, 0xbe7c4);
    const QueryOptions fe_values{
      AssemblyPath::fe_values, instruction_set, false, false};
    std::array<TimedPath<dim>, 5> paths{
      {{on_all_cells(full, model), fe_values},
       {model, fe_values},
       {model, {AssemblyPath::tuned, instruction_set, false, false}},
       {model, {AssemblyPath::tuned, instruction_set, true, true}},
       {model, {AssemblyPath::automatic, instruction_set, true, true, true}}}};

    // These do the symbolic work, which is kept, and give the first secant.
    for (unsigned int k = 0; k < 2 && !is_in_time(full.problem()); ++k)
      full.solve(waypoint(model.parameters(), k));
    std::vector<double> full_seconds;
    Progress            progress(log, "Benchmark", n_rounds);
    for (unsigned int round = 0; round < n_rounds; ++round, progress.advance())
      {
        const Stopwatch stopwatch;
        full.solve(waypoint(model.parameters(), round + 2));
        full_seconds.push_back(stopwatch.seconds());
        for (auto &path : paths)
          path.run(parameters);
      }
    Timings timings{median(full_seconds),
                    median(paths[0].seconds),
                    median(paths[1].seconds),
                    median(paths[2].seconds),
                    median(paths[3].seconds),
                    median(paths[4].seconds)};
    if (has_tuned_path(full.problem()) && !is_in_time(full.problem()))
      time_assembly(model, instruction_set, timings);

    // Up to the first answer, which sets up a workspace.
    model.save(scratch_file);
    timings.load = median_seconds(5, [&] {
      ReducedModel<dim>::load(scratch_file, full.problem(), false)
        .solve(parameters[0]);
    });
    std::filesystem::remove(scratch_file);
    timings.batch_speedup = batch_speedup(
      model,
      instruction_set,
      std::fmin(timings.tuned_with_estimate, timings.with_gradients));
    return timings;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template Timings benchmark(FullModel<dim> &,                                 \
                             const ReducedModel<dim> &,                        \
                             InstructionSet,                                   \
                             unsigned int,                                     \
                             const std::filesystem::path &,                    \
                             const Log &)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
