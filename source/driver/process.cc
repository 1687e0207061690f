// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/process.h"

#include "base/system/atomic_file.h"
#include "base/text/progress.h"
#include "base/text/text.h"

#include <fcntl.h>
#include <p4est_base.h>
#include <sys/file.h>
#include <unistd.h>

#include <csignal>
#include <iostream>
#include <thread>

namespace dtm::internal
{
  namespace
  {
    volatile std::sig_atomic_t announces_stop = 0;

    void
    stop_now(const int signal)
    {
      remove_unfinished_file();
      constexpr std::string_view message =
        "\nInterrupted. Run the same command to go on from the stored "
        "snapshots.\n";
      [[maybe_unused]] const auto written =
        write(STDERR_FILENO,
              message.data(),
              announces_stop != 0 ? message.size() : 0);
      _exit(128 + signal);
    }

    /** Whether all ranks come here before a failed one's patience ends. */
    bool
    all_arrive(MPI_Comm ranks, const double patience)
    {
      MPI_Request request{};
      MPI_Ibarrier(ranks, &request);
      int is_done = 0;
      for (const Stopwatch waited; is_done == 0 && waited.seconds() < patience;)
        {
          MPI_Test(&request, &is_done, MPI_STATUS_IGNORE);
          std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
      return is_done != 0;
    }
  } // namespace

  Communicator
  start_ranks()
  {
    if (!has_launcher())
      return Communicator();
    if (!dealii::Utilities::MPI::job_supports_mpi())
      {
        ensure_mpi_is_running();
        sc_init(MPI_COMM_WORLD, 0, 0, nullptr, SC_LP_SILENT);
        p4est_init(nullptr, SC_LP_SILENT);
      }
    return Communicator(MPI_COMM_WORLD);
  }

  void
  stop_cleanly_on_signals(const bool with_message)
  {
    announces_stop = with_message ? 1 : 0;
    std::signal(SIGINT, stop_now);
    std::signal(SIGTERM, stop_now);
    // A limit on the size of files is then an error like a full disk.
    std::signal(SIGXFSZ, SIG_IGN);
  }

  void
  end_quietly_on_signals()
  {
    for (const int signal : {SIGINT, SIGTERM})
      std::signal(signal, [](int) { _exit(0); });
  }

  int
  run_to_the_end(const std::string          &program,
                 const Communicator         &ranks,
                 const std::function<int()> &work)
  {
    // The ranks may be stuck in any operation of their own communicator.
    MPI_Comm spare = MPI_COMM_SELF;
    if (ranks.size() > 1)
      MPI_Comm_dup(ranks.get(), &spare);

    int         status = 1;
    std::string message;
    try
      {
        status = work();
      }
    catch (const InputError &error)
      {
        message = error.what();
        status  = 2;
      }
    catch (const std::bad_alloc &)
      {
        message =
          "Out of memory. Use more ranks, a coarser mesh or fewer modes.";
      }
    catch (const std::exception &error)
      {
        message = error.what();
      }

    const auto print = [&] { std::cerr << program + ": " + message + '\n'; };
    if (ranks.size() > 1)
      {
        const double patience =
          message.empty() ? 1e30 : 10 + 2 * std::log2(1 + ranks.rank());
        if (!all_arrive(spare, patience))
          {
            print();
            MPI_Abort(ranks.get(), status);
          }
        message = Communicator(spare).first_message(message);
        status  = int(Communicator(spare).largest(status).first);
        MPI_Comm_free(&spare);
      }
    if (ranks.rank() == 0 && !message.empty())
      print();
    return status;
  }

  FolderLock::FolderLock(const std::filesystem::path &folder)
    : descriptor(
        open((folder / ".lock").c_str(), O_CREAT | O_RDWR | O_CLOEXEC, 0666))
  {
    // Some cluster file systems have no locks. The run then goes on without.
    if (descriptor >= 0 && flock(descriptor, LOCK_EX | LOCK_NB) != 0 &&
        errno == EWOULDBLOCK)
      {
        close(descriptor);
        throw InputError(
          concat("Another run is writing to the output directory ",
                 folder,
                 ". Wait for it, or choose another with --output, or as the "
                 "entry Output directory."));
      }
  }

  FolderLock::~FolderLock()
  {
    if (descriptor >= 0)
      close(descriptor);
  }
} // namespace dtm::internal
