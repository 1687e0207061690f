// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/offline/train.h>

#include "driver/embedded/embedded_model.h"
#include "driver/process.h"
#include "driver/tasks/leftovers.h"

namespace dtm::internal
{
  namespace
  {
    /** Runs @p work with the case's snapshots to itself, and leaves no empty
     * folder behind. */
    template <int dim, typename Work>
    void
    with_snapshots(Case<dim> &current, const Work &work)
    {
      const std::filesystem::path output =
        current.settings.text("Output directory");
      std::error_code error;
      const bool      is_new = !std::filesystem::exists(output, error);
      const auto      folder = current.training().snapshot_directory;
      std::filesystem::create_directories(folder, error);
      const FolderLock lock(folder);
      work();
      if (!current.keeps_restart_files())
        remove_restart_files(output / current.restart_folder());
      if (is_new)
        std::filesystem::remove(output, error);
    }

    template <int dim>
    class CaseInDimension final : public EmbeddedCase
    {
    public:
      explicit CaseInDimension(std::shared_ptr<OpenCase<dim>> open)
        : application(open->application)
        , in_full(std::move(open))
      {
        about                    = in_full->describe();
        const Settings &settings = in_full->current.settings;
        for (const std::string &path : settings.file_entries())
          if (std::error_code error; !settings.text(path).empty())
            files_read[settings.text(path)] =
              std::filesystem::last_write_time(settings.text(path), error);
      }

      void
      answer(const MatrixView &parameters,
             const Request     request,
             Messages         &messages,
             const Receiver   &receive) override
      {
        check_request(about, request);
        const HostCall call(messages);
        warn_of_changes(messages);
        // A solve that is interrupted may leave its solver half way.
        const auto open = in_full ? std::move(in_full) : open_for("full", {});
        const ThreadLimit threads = open->limit_threads();
        open->current.full_model();
        for (const auto &column : parameters.colwise())
          {
            const std::vector    answers{solve(open->current,
                                            request,
                                            {column.begin(), column.end()},
                                            parameters.cols() > 1)};
            const Answer        &answer = answers.front();
            std::vector<Picture> pictures(request.frame ? 1 : 0);
            if (request.frame && answer.result.has_solution())
              pictures[0] = open->lattice().picture(
                answer.mu,
                *request.frame,
                answer.solutions.at(about.times.empty() ? *request.frame : 0));
            receive(answers, pictures);
          }
        in_full = open;
      }

      Connectivity
      connectivity(Messages &messages) override
      {
        const HostCall call(messages);
        if (!in_full)
          in_full = open_for("full", {});
        return in_full->lattice().connectivity;
      }

      std::shared_ptr<EmbeddedModel>
      train(const Entries &more, Messages &messages) const override
      {
        const HostCall call(messages);
        warn_of_changes(messages);
        const auto                       open    = open_for("train", more);
        const ThreadLimit                threads = open->limit_threads();
        Case<dim>                       &current = open->current;
        Description                      trained = open->describe();
        std::optional<ReducedModel<dim>> model;
        with_snapshots(current, [&] {
          const Stopwatch stopwatch;
          model = dtm::train(current.full_model(), current.training());
          trained.summary.training_seconds = stopwatch.seconds();
        });
        return std::make_shared<ModelInDimension<dim>>(open, trained, *model);
      }

      std::pair<Summary, std::shared_ptr<EmbeddedModel>>
      optimize(const Entries                        &more,
               const std::shared_ptr<EmbeddedModel> &start,
               Messages                             &messages) const override
      {
        const HostCall call(messages);
        warn_of_changes(messages);
        const auto                       open    = open_for("optimize", more);
        const ThreadLimit                threads = open->limit_threads();
        Case<dim>                       &current = open->current;
        Description                      found   = open->describe();
        std::optional<ReducedModel<dim>> model;
        if (const auto *given =
              dynamic_cast<const ModelInDimension<dim> *>(start.get()))
          model = given->model;
        else if (current.reads_model())
          model =
            ReducedModel<dim>::load(current.model_path(), current.full_model());
        require(!start || model,
                "The model has another dimension than the case. Give one that "
                "this case has trained.");

        with_snapshots(current, [&] {
          if (const std::string doubt =
                find_optimum(current, model, found.summary);
              !doubt.empty())
            current.log.warn(doubt);
        });
        return {found.summary,
                model ? std::make_shared<ModelInDimension<dim>>(
                          open, found, *model, start) :
                        nullptr};
      }

    private:
      /** Among others, a parameter that a formula refuses gets a status. */
      static Answer
      solve(Case<dim>       &current,
            const Request   &request,
            const Parameter &mu,
            const bool       is_among_others)
      {
        Query query{mu, ""};
        try
          {
            current.problem().parameters.validate(mu);
          }
        catch (const InputError &error)
          {
            query.fault = error.what();
          }
        try
          {
            return full_answers(current, request, {query}, 0).front();
          }
        catch (const InputError &error)
          {
            if (!is_among_others)
              throw;
            return full_answers(current, request, {{mu, error.what()}}, 0)
              .front();
          }
      }

      void
      warn_of_changes(Messages &messages) const
      {
        for (const auto &[file, then] : files_read)
          if (std::error_code error;
              std::filesystem::last_write_time(file, error) != then && !error)
            messages.warnings.push_back(
              concat("The file ",
                     file,
                     " was written after this case had read it. Make a new "
                     "case to use its new contents."));
      }

      /** Each task gets a case of its own, as it would a process. */
      std::shared_ptr<OpenCase<dim>>
      open_for(const std::string &task, Entries more) const
      {
        more.insert(about.entries.begin(), about.entries.end());
        return std::make_shared<OpenCase<dim>>(application,
                                               CommandLine(task, "", more));
      }

      const std::shared_ptr<const Application<dim>> application;

      std::map<std::filesystem::path, std::filesystem::file_time_type>
        files_read;

      /** It keeps its mesh, factors and solutions from one call to the next. It
       * may be null. */
      std::shared_ptr<OpenCase<dim>> in_full;
    };

    template <int dim>
    std::shared_ptr<EmbeddedCase>
    case_in(std::shared_ptr<OpenCase<dim>> open)
    {
      return std::make_shared<CaseInDimension<dim>>(std::move(open));
    }
  } // namespace

  std::shared_ptr<EmbeddedCase>
  EmbeddedCase::open(const std::vector<Program>  &programs,
                     const std::string           &name,
                     const std::filesystem::path &file,
                     const Entries               &entries,
                     Messages                    &messages)
  {
    const HostCall call(messages);
    return open_in_its_dimension(
      find_program(
        programs, name, concat("There is no program \"", name, "\".")),
      CommandLine("full", file, entries),
      [](const auto &open) { return case_in(open); });
  }
} // namespace dtm::internal
