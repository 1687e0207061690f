// SPDX-License-Identifier: LGPL-2.1-or-later

#include "without_gil.h"

#include "base/system/interruption.h"

#include <cxxabi.h>
#include <pthread.h>
#include <pybind11/pybind11.h>
#include <unistd.h>

#include <atomic>
#include <thread>

namespace dtm::python
{
  namespace
  {
    std::atomic<std::thread::id> exiting_thread;
    std::atomic<int>             n_working = 0;

    /** No `std::exception`, so that the library lets it pass. */
    struct GivenUp
    {
    };

    bool
    is_left_behind()
    {
      const std::thread::id exiting = exiting_thread;
      return exiting != std::thread::id() &&
             exiting != std::this_thread::get_id();
    }

    [[noreturn]] void
    wait_for_the_end()
    {
      for (;;)
        pause();
    }

    void
    take_gil(PyThreadState *const state)
    {
      if (is_left_behind())
        wait_for_the_end();
      try
        {
          PyEval_RestoreThread(state);
        }
      catch (const abi::__forced_unwind &)
        {
          wait_for_the_end();
        }
    }
  } // namespace

  void
  without_gil(const std::function<void()> &work,
              const std::function<void()> &now_and_then)
  {
    // A forked process has none of the other threads.
    [[maybe_unused]] static const int once =
      pthread_atfork(nullptr, nullptr, [] { n_working = 0; });

    std::exception_ptr            failure;
    const internal::Interruptible by_python([&] {
      if (is_left_behind())
        throw GivenUp();
      const pybind11::gil_scoped_acquire gil;
      try
        {
          now_and_then();
        }
      catch (const std::exception &)
        {
          failure = std::current_exception();
          throw GivenUp();
        }
    });

    ++n_working;
    PyThreadState *const state = PyEval_SaveThread();
    try
      {
        if (!is_left_behind())
          work();
      }
    catch (const GivenUp &)
      {
      }
    catch (...)
      {
        failure = std::current_exception();
      }
    --n_working;
    take_gil(state);
    if (failure)
      std::rethrow_exception(failure);
  }

  void
  stop_other_threads()
  {
    exiting_thread = std::this_thread::get_id();
    const pybind11::gil_scoped_release released;
    while (n_working > 0)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
} // namespace dtm::python
