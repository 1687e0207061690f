// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/version.h>

#include "base/system/threads.h"
#include "driver/process.h"
#include "driver/tasks/task_run.h"

#include <iostream>

namespace dtm
{
  namespace
  {
    template <int dim>
    int
    run_command(const Application<dim>       &application,
                const Application<3>         *in_3d,
                const internal::CommandLine  &command_line,
                const internal::Communicator &ranks)
    {
      using namespace internal;
      if (ranks.rank() > 0 &&
          (command_line.wants_help || command_line.wants_version ||
           command_line.wants_parameters))
        return 0;
      if (command_line.wants_help)
        {
          std::cout << CommandLine::usage(application.name(),
                                          application.title());
          return 0;
        }
      if (command_line.wants_version)
        {
          std::cout << application.name() << " (deal.DtM) " << version()
                    << ", deal.II " << DEAL_II_PACKAGE_VERSION << '\n';
          return 0;
        }

      Case<dim> current(application, command_line, ranks);
      if (command_line.wants_parameters)
        {
          current.settings.print(std::cout, true);
          return 0;
        }
      if (in_3d != nullptr && application.dimension(current.settings) == 3)
        return run_command(*in_3d, nullptr, command_line, ranks);

      const ThreadLimit threads(std::max(current.settings.count("Threads"),
                                         ranks.size() > 1 ? 1U : 0U));
      return TaskRun<dim>(current).run();
    }

    template <int dim>
    int
    run_safely(const Application<dim> &application,
               const Application<3>   *in_3d,
               const int               argc,
               const char *const      *argv)
    {
      const internal::Communicator ranks = internal::start_ranks();
      internal::stop_cleanly_on_signals(ranks.rank() == 0);
      return internal::run_to_the_end(application.name(), ranks, [&] {
        return run_command(
          application, in_3d, internal::CommandLine(argc, argv), ranks);
      });
    }

  } // namespace

  template <int dim>
  int
  run(const Application<dim> &application,
      const int               argc,
      const char *const      *argv)
  {
    return run_safely(application, nullptr, argc, argv);
  }

  int
  run(const Application<2> &in_2d,
      const Application<3> &in_3d,
      const int             argc,
      const char *const    *argv)
  {
    return run_safely(in_2d, &in_3d, argc, argv);
  }

  template int
  run(const Application<1> &, int, const char *const *);
  template int
  run(const Application<2> &, int, const char *const *);
  template int
  run(const Application<3> &, int, const char *const *);
} // namespace dtm
