// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/answers/answers.h"

#include "driver/answers/run_recorder.h"
#include "model/quantities/singular_peaks.h"
#include "model/solids/linear_strains.h"
#include "model/spectrum/eigen_solver.h"
#include "model/time/run_watch.h"

#include <iomanip>

namespace dtm::internal
{
  namespace
  {
    /** Turns a failure into the answer's status. */
    template <typename Work>
    void
    attempt(Answer &answer, const Work &work)
    {
      const auto fail = [&](const Status status, const char *message) {
        answer.result         = {};
        answer.result.status  = status;
        answer.result.message = message;
      };
      try
        {
          work();
        }
      catch (const InvertedCellError &error)
        {
          fail(Status::inverted, error.what());
        }
      catch (const ComputationError &error)
        {
          fail(Status::not_converged, error.what());
        }
    }

    template <int dim>
    void
    look_at_field(Case<dim>                                 &current,
                  const Request                             &request,
                  const std::vector<dealii::Vector<double>> &solutions,
                  const std::size_t                          number,
                  Answer                                    &answer)
    {
      auto &full = current.full_model();
      for (const auto &point : request.probe_points<dim>())
        answer.probes.push_back(full.probe(
          answer.mu, solutions.at(request.frame.value_or(0)), point));
      if (request.writes_fields)
        {
          answer.field_file = field_name(number) + ".vtu";
          const auto path   = current.output_path(answer.field_file);
          if (is_eigenproblem(full.problem()))
            full.write_modes(answer.mu, solutions, path);
          else
            full.write_vtu(answer.mu, solutions.front(), path);
        }
    }

    /** What a full solution shows that its numbers do not say. It may be empty.
     */
    template <int dim>
    std::string
    remark_on(FullModel<dim>               &full,
              const Parameter              &mu,
              const dealii::Vector<double> &solution)
    {
      full.discretization().move(mu);
      if (!is_eigenproblem(full.problem()))
        {
          const auto        u = full.discretization().space.view(solution);
          const std::string doubt =
            is_in_time(full.problem()) ?
              "" :
              doubt_about_strains(full.discretization(), u);
          return doubt.empty() ? doubt_about_peaks(full.discretization(), u) :
                                 doubt;
        }
      const Index n_zeros =
        full.spectrum(mu).vectors.cols() - n_kept_modes(full.problem());
      return n_zeros == 0 ? "" :
                            concat("The body is free: it has ",
                                   n_zeros,
                                   " rigid motion",
                                   n_zeros > 1 ? "s" : "",
                                   " of zero frequency. Those are left out, "
                                   "and the outputs are those above zero.");
    }

    /** Returns the solution at the end. Unless it has one already, the @p
     * remark gets any doubt about the run. */
    template <int dim>
    dealii::Vector<double>
    run_in_full(Case<dim>        &current,
                const Request    &request,
                const std::size_t number,
                Answer           &answer,
                std::string      &remark)
    {
      FullModel<dim>        &full = current.full_model();
      RunRecorder<dim>       recorder(current, request, number, answer);
      RunWatch<dim>          watch(full.discretization());
      dealii::Vector<double> last;
      answer.result.history = full.solve_in_time(
        answer.mu,
        [&](const unsigned int k, const dealii::Vector<double> &solution) {
          recorder.add(k, last = solution);
          if (k == request.frame)
            answer.solutions = {solution};
          watch.add(full.discretization().space.view(solution));
        });
      recorder.finish();
      if (remark.empty() && !(remark = watch.doubt()).empty())
        current.log.warn(remark);
      return last;
    }

    Answer
    refusal(const Query &query)
    {
      Answer answer;
      answer.mu             = query.mu;
      answer.result.message = query.fault;
      return answer;
    }
  } // namespace

  template <int dim>
  std::vector<Answer>
  full_answers(Case<dim>                &current,
               const Request            &request,
               const std::vector<Query> &queries,
               const std::size_t         first)
  {
    auto               &full = current.full_model();
    std::vector<Answer> answers;
    std::size_t         n_solved = 0;
    std::string         remark, on_run;
    Progress            progress(current.log, "Full solves", queries.size());
    for (const auto &query : queries)
      {
        Answer                &answer = answers.emplace_back(refusal(query));
        dealii::Vector<double> solution;
        if (query.fault.empty())
          attempt(answer, [&] {
            const Stopwatch stopwatch;
            solution              = is_in_time(full.problem()) ?
                                      run_in_full(current,
                                     request,
                                     first + answers.size() - 1,
                                     answer,
                                     on_run) :
                                      full.solve(query.mu);
            answer.result.seconds = stopwatch.seconds();
            answer.result.outputs = full.outputs(query.mu, solution);
            if (request.options.with_gradients)
              {
                const Stopwatch adjoints;
                answer.result.gradients = full.gradients(query.mu, solution);
                answer.gradient_seconds = adjoints.seconds();
              }
            answer.result.status = Status::ok;
          });
        if (answer.result.has_solution() ||
            answer.result.status == Status::not_converged)
          {
            answer.result.iterations = full.statistics().iterations;
            answer.statistics        = full.statistics();
          }
        if (answer.result.has_solution())
          {
            const auto solutions = is_eigenproblem(full.problem()) ?
                                     full.modes(query.mu) :
                                     std::vector{solution};
            if (!is_in_time(full.problem()))
              look_at_field(current,
                            request,
                            solutions,
                            first + answers.size() - 1,
                            answer);
            if (n_solved++ < Answer::most_shown && answer.solutions.empty())
              answer.solutions = solutions;
            if (remark.empty() &&
                !(remark = remark_on(full, query.mu, solution)).empty())
              current.log.warn(remark);
          }
        progress.advance();
      }
    return answers;
  }

  template <int dim>
  std::vector<Answer>
  reduced_answers(Case<dim>               &current,
                  const ReducedModel<dim> &model,
                  const Request           &request,
                  std::vector<Query>       queries,
                  const std::size_t        first)
  {
    std::vector<Parameter> parameters;
    parameters.reserve(queries.size());
    for (Query &query : queries)
      if (query.fault.empty())
        parameters.push_back(std::move(query.mu));
    auto results = model.solve_batch(parameters, request.options);

    std::vector<Answer> answers;
    answers.reserve(queries.size());
    std::size_t n_solved = 0;
    for (const Query &query : queries)
      if (!query.fault.empty())
        answers.push_back(refusal(query));
      else
        {
          answers.push_back(
            {std::move(parameters[n_solved]), std::move(results[n_solved])});
          ++n_solved;
        }
    if (!request.needs_mesh())
      return answers;

    auto    &full = current.full_model();
    Progress progress(current.log, "Fields", answers.size());
    for (std::size_t k = 0; k < answers.size(); ++k, progress.advance())
      {
        // The full mesh may show an inverted cell that the sample does not.
        if (answers[k].result.has_solution())
          attempt(answers[k], [&] { full.mapping(answers[k].mu); });
        if (answers[k].result.has_solution() && is_in_time(full.problem()))
          {
            RunRecorder<dim> recorder(current, request, first + k, answers[k]);
            recorder.add(model);
            recorder.finish();
          }
        else if (answers[k].result.has_solution() &&
                 (request.writes_fields || !request.probes.empty()))
          look_at_field(current,
                        request,
                        solutions_of(model, answers[k].result, full),
                        first + k,
                        answers[k]);
      }
    return answers;
  }

#define DTM_INSTANTIATE(dim)                                                   \
  template std::vector<Answer> full_answers(                                   \
    Case<dim> &, const Request &, const std::vector<Query> &, std::size_t);    \
  template std::vector<Answer> reduced_answers(Case<dim> &,                    \
                                               const ReducedModel<dim> &,      \
                                               const Request &,                \
                                               std::vector<Query>,             \
                                               std::size_t)
  DTM_INSTANTIATE(1);
  DTM_INSTANTIATE(2);
  DTM_INSTANTIATE(3);
#undef DTM_INSTANTIATE
} // namespace dtm::internal
