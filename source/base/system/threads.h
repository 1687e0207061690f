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

  /** While it lives, deal.II has @p n threads, or with 0 those that it had. The
   * BLAS has one, for its own would spin on the cores that assembly needs. */
  class ThreadLimit
  {
  public:
    explicit ThreadLimit(unsigned int n);
    ThreadLimit(const ThreadLimit &) = delete;
    ThreadLimit &
    operator=(const ThreadLimit &) = delete;
    ~ThreadLimit();

  private:
    unsigned int previous;
    int          previous_blas;
  };
} // namespace dtm::internal
