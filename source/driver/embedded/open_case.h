// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/system/threads.h"
#include "driver/embedded/embedded.h"
#include "driver/tasks/shared_steps.h"

namespace dtm::internal
{
  /** A Case with all that it refers to. Use it during a HostCall. */
  template <int dim>
  struct OpenCase
  {
    OpenCase(std::shared_ptr<const Application<dim>> program, CommandLine words)
      : application(std::move(program))
      , command_line(std::move(words))
      , current(*application, command_line)
    {
      current.log.stream = &HostCall::stream();
    }

    /** Also checks the input. */
    Description
    describe()
    {
      Description about;
      about.summary               = begin_summary(current);
      const Problem<dim> &problem = current.problem();
      about.dimension             = dim;
      about.n_components          = problem.element->n_components();
      about.pictured_fields       = pictured_fields(problem);
      about.n_frames              = n_frames(problem);
      for (unsigned int k = 0; k < about.n_frames && is_in_time(problem); ++k)
        about.times.push_back(grid_of(problem).time(k));

      for (const auto &paths : {current.changed, command_line.given})
        for (const std::string &path : paths)
          about.entries[path] = current.settings.text(path);

      const Request request       = current.request();
      about.usual_request.options = request.options;
      if (about.entries.count("Queries/Probes") > 0)
        about.usual_request.probes = request.probes;
      return about;
    }

    /** It builds the mesh on the first call. */
    const Lattice<dim> &
    lattice()
    {
      if (!points)
        points.emplace(current.full_model().discretization(),
                       Lattice<dim>::Extent::all_points);
      return *points;
    }

    ThreadLimit
    limit_threads() const
    {
      return ThreadLimit(current.settings.count("Threads"));
    }

    const std::shared_ptr<const Application<dim>> application;
    const CommandLine                             command_line;
    Case<dim>                                     current;

  private:
    std::optional<Lattice<dim>> points;
  };

  /** The one of this @p name, with or without `dtm-`. Else throws an
   * InputError, which begins with the @p fault. */
  const Program &
  find_program(const std::vector<Program> &programs,
               const std::string          &name,
               const std::string          &fault);

  /** Calls @p use with a case in the dimension that the settings ask for. */
  template <typename Use>
  auto
  open_in_its_dimension(const Program     &program,
                        const CommandLine &command_line,
                        const Use         &use)
  {
    if (program.in_2d)
      if (auto plane =
            std::make_shared<OpenCase<2>>(program.in_2d, command_line);
          !program.in_3d ||
          program.in_2d->dimension(plane->current.settings) == 2)
        return use(std::move(plane));
    return use(std::make_shared<OpenCase<3>>(program.in_3d, command_line));
  }

  /** Throws an InputError unless the @p request fits. */
  void
  check_request(const Description &about, const Request &request);
} // namespace dtm::internal
