// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <deal.II/base/mpi.h>

#include <cstring>
#include <functional>
#include <string>
#include <vector>

namespace dtm::internal
{
  /** Trilinos needs MPI even on one rank. Starts it unless the program has. */
  void
  ensure_mpi_is_running();

  /** Whether mpirun or a scheduler started this process. */
  bool
  has_launcher();

  /** The collective operations that we use. On one rank, none touches MPI. */
  class Communicator
  {
  public:
    explicit Communicator(MPI_Comm communicator = MPI_COMM_SELF);

    MPI_Comm
    get() const
    {
      return communicator;
    }

    unsigned int
    rank() const
    {
      return my_rank;
    }

    unsigned int
    size() const
    {
      return n_ranks;
    }

    /** Sums @p n values over the ranks, in place. */
    void
    sum(double *values, std::size_t n) const;

    double
    sum(double value) const;

    /** The largest value, and the lowest rank that has it. NaN is infinite. */
    std::pair<double, unsigned int>
    largest(double value) const;

    void
    broadcast(double *values, std::size_t n, unsigned int root) const;

    /** All ranks' entries, one rank after the other, on every rank. */
    template <typename T>
    std::vector<T>
    concatenate(const std::vector<T> &mine) const
    {
      static_assert(std::is_trivially_copyable_v<T>);
      if (n_ranks == 1)
        return mine;
      const auto bytes = concatenate_bytes(mine.data(), mine.size(), sizeof(T));
      std::vector<T> all(bytes.size() / sizeof(T));
      if (!all.empty())
        std::memcpy(all.data(), bytes.data(), bytes.size());
      return all;
    }

    /** The sum of @p count over the ranks before this one. */
    std::size_t
    offset(std::size_t count) const;

    /** The lowest rank's @p message that is not empty, on every rank. */
    std::string
    first_message(const std::string &message) const;

    /**
     * Runs @p work, which must not wait for other ranks once one has failed. If
     * it throws anywhere, all ranks throw the lowest one's error.
     */
    template <typename Work>
    void
    agree(const Work &work) const
    {
      if (n_ranks == 1)
        return (void)work();
      std::exception_ptr failure;
      try
        {
          work();
        }
      catch (...)
        {
          failure = std::current_exception();
        }
      throw_together(failure);
    }

    /** The same, with only rank 0 at work. */
    template <typename Work>
    void
    on_root(const Work &work) const
    {
      agree([&] {
        if (my_rank == 0)
          work();
      });
    }

    /** Between two ranks, which both know the length. */
    void
    send(const void *data, std::size_t n_bytes, unsigned int to) const;

    void
    receive(void *data, std::size_t n_bytes, unsigned int from) const;

  private:
    void
    throw_together(const std::exception_ptr &failure) const;

    std::vector<char>
    concatenate_bytes(const void *data,
                      std::size_t n,
                      std::size_t entry_size) const;

    MPI_Comm     communicator;
    unsigned int my_rank = 0;
    unsigned int n_ranks = 1;
  };
} // namespace dtm::internal
