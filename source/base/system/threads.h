// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <cstddef>
#include <functional>

namespace dtm::internal
{
  /** The number of threads that deal.II's `MultithreadInfo` allows. */
  unsigned int
  n_threads();

  /**
   * Calls `work(i, thread)` for each `i < n`, on all threads. Calls with the
   * same `thread < n_threads()` never overlap, so it can index scratch data. A
   * thread takes @p chunk indices at a time. An exception reaches the caller.
   */
  void
  parallel_for(std::size_t                                           n,
               std::size_t                                           chunk,
               const std::function<void(std::size_t, unsigned int)> &work);

  /** Holds deal.II and the BLAS to one thread while it lives. */
  class SingleThread
  {
  public:
    SingleThread();
    SingleThread(const SingleThread &) = delete;
    SingleThread &
    operator=(const SingleThread &) = delete;
    ~SingleThread();

  private:
    unsigned int previous;
    int          previous_blas;
  };

  /** Sets OpenBLAS's thread count, if it is the BLAS; returns the old count. */
  int
  set_blas_threads(int n);
} // namespace dtm::internal
