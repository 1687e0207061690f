// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/system/child_process.h"

#include "base/system/interruption.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>

namespace dtm::internal
{
  namespace
  {
    /** Sent last, since a program that ignores SIGCHLD gets no exit status. */
    constexpr std::string_view farewell = "\n(the child has finished)";

    [[noreturn]] void
    work_and_exit(const int                                descriptor,
                  const std::function<void(const Send &)> &work)
    {
      const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
      dup2(nowhere, STDOUT_FILENO);
      dup2(nowhere, STDERR_FILENO);
      // The parent's handlers would speak to MPI, or remove its files.
      for (const int end :
           {SIGSEGV, SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGINT, SIGTERM})
        std::signal(end, [](int) { _exit(1); });
      std::atexit([] { _exit(1); });
      const Interruptible without_host([] {});

      const Send send = [&](std::string_view bytes) {
        while (!bytes.empty())
          if (const auto n = write(descriptor, bytes.data(), bytes.size());
              n >= 0)
            bytes.remove_prefix(n);
          else if (errno != EINTR)
            _exit(1);
      };
      try
        {
          work(send);
          send(farewell);
        }
      catch (...)
        {
          _exit(1);
        }
      _exit(0);
    }

    ChildResult
    listen_to(const int descriptor, const unsigned int patience)
    {
      ChildResult  result;
      std::string &sent = result.sent;
      for (std::array<char, 65536> block{};;)
        {
          pollfd    pipe{descriptor, POLLIN, 0};
          const int n_ready =
            poll(&pipe, 1, int(std::min(patience, 1000000U) * 1000));
          const auto n = n_ready > 0 ?
                           read(descriptor, block.data(), block.size()) :
                           n_ready;
          if (n < 0 && errno == EINTR)
            continue;
          if (n <= 0)
            {
              result.end = n_ready == 0 ? ChildResult::End::out_of_time :
                                          ChildResult::End::crashed;
              return result;
            }
          sent.append(block.data(), n);
          if (sent.size() >= farewell.size() &&
              sent.compare(
                sent.size() - farewell.size(), farewell.size(), farewell) == 0)
            {
              sent.resize(sent.size() - farewell.size());
              result.end = ChildResult::End::finished;
              return result;
            }
        }
    }
  } // namespace

  ChildResult
  run_in_child(const unsigned int                       patience,
               const std::function<void(const Send &)> &work)
  {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
      return {};
    const pid_t child = fork();
    if (child == 0)
      {
        close(ends[0]);
        work_and_exit(ends[1], work);
      }
    close(ends[1]);

    ChildResult result;
    if (child > 0)
      {
        result = listen_to(ends[0], patience);
        if (result.end == ChildResult::End::out_of_time)
          kill(child, SIGKILL);
        while (waitpid(child, nullptr, 0) < 0 && errno == EINTR)
          ;
      }
    close(ends[0]);
    return result;
  }
} // namespace dtm::internal
