// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/system/threads.h"

#include "base/system/interruption.h"

#include <deal.II/base/multithread_info.h>

#include <dlfcn.h>

#include <atomic>
#include <future>

namespace dtm::internal
{
  namespace
  {
    /** If OpenBLAS is the BLAS. Returns the old count. */
    int
    set_blas_threads(const int n)
    {
      // Debian chooses the BLAS at run time, so these symbols may be absent.
      void *const get = dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
      void *const set = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
      if (get == nullptr || set == nullptr)
        return 1;
      const int previous = reinterpret_cast<int (*)()>(get)();
      reinterpret_cast<void (*)(int)>(set)(n);
      return previous;
    }

  } // namespace

  unsigned int
  n_threads()
  {
    return dealii::MultithreadInfo::n_threads();
  }

  void
  parallel_for(const std::size_t                                     n,
               const std::size_t                                     chunk,
               const std::function<void(std::size_t, unsigned int)> &work)
  {
    std::atomic<std::size_t> next   = 0;
    const auto               worker = [&](const unsigned int thread) {
      try
        {
          for (auto first = next.fetch_add(chunk); first < n;
               first      = next.fetch_add(chunk))
            {
                   Interruptible::check();
                   for (auto i = first; i < std::min(n, first + chunk); ++i)
                work(i, thread);
            }
        }
      catch (...)
        {
          // The other threads need not finish what is lost.
          next = n;
          throw;
        }
    };

    // A future waits for its thread when destroyed, so none outlives this call.
    std::vector<std::future<void>> helpers;
    for (unsigned int t = 1; t < n_threads() && t * chunk < n; ++t)
      helpers.push_back(std::async(std::launch::async, worker, t));
    worker(0);
    for (auto &helper : helpers)
      helper.get();
  }

  ThreadLimit::ThreadLimit(const unsigned int n)
    : previous(n_threads())
    , previous_blas(set_blas_threads(1))
  {
    if (n > 0)
      dealii::MultithreadInfo::set_thread_limit(n);
  }

  ThreadLimit::~ThreadLimit()
  {
    if (n_threads() != previous)
      dealii::MultithreadInfo::set_thread_limit(previous);
    set_blas_threads(previous_blas);
  }
} // namespace dtm::internal
