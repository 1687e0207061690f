// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/threads.h>
#include <dtm/base/version.h>
#include <dtm/driver/tasks.h>

#include <iostream>

namespace dtm
{
  namespace
  {
    template <int dim>
    int
    run_command(const Application<dim> &application,
                const int               argc,
                const char *const      *argv)
    {
      using namespace internal;
      const CommandLine command_line(argc, argv);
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

      Case<dim> current(application, command_line);
      if (command_line.wants_parameters)
        {
          current.settings.print(std::cout, true);
          return 0;
        }
      if (const unsigned int n = current.settings.count("Threads"); n > 0)
        dealii::MultithreadInfo::set_thread_limit(n);
      // The BLAS's own threads would spin on the cores that assembly needs.
      set_blas_threads(1);
      return run_task(current);
    }
  } // namespace

  template <int dim>
  int
  run(const Application<dim> &application,
      const int               argc,
      const char *const      *argv)
  {
    const auto fail = [&](const std::exception &error, const int status) {
      std::cerr << application.name() << ": " << error.what() << '\n';
      return status;
    };
    try
      {
        return run_command(application, argc, argv);
      }
    catch (const InputError &error)
      {
        return fail(error, 2);
      }
    catch (const std::bad_alloc &)
      {
        return fail(std::runtime_error(
                      "Out of memory. Use a coarser mesh or fewer snapshots."),
                    1);
      }
    catch (const std::exception &error)
      {
        return fail(error, 1);
      }
  }

  template int
  run(const Application<1> &, int, const char *const *);
  template int
  run(const Application<2> &, int, const char *const *);
  template int
  run(const Application<3> &, int, const char *const *);
} // namespace dtm
