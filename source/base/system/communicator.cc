// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/system/communicator.h"

#include <dtm/base/errors.h>

#include <unistd.h>

#include <cstdlib>
#include <map>
#include <mutex>
#include <numeric>

namespace dtm::internal
{
  namespace
  {
    /** MPI counts in an int. */
    constexpr std::size_t most_bytes = 1U << 30U;
    constexpr int         part_tag   = 7301;

    std::map<std::string, std::string>
    variables_of_mpi()
    {
      std::map<std::string, std::string> found;
      for (char **entry = environ; *entry != nullptr; ++entry)
        if (const std::string text = *entry; text.rfind("OMPI_", 0) == 0 ||
                                             text.rfind("PMIX_", 0) == 0 ||
                                             text.rfind("ORTE_", 0) == 0)
          found[text.substr(0, text.find('='))] =
            text.substr(text.find('=') + 1);
      return found;
    }

    /** A program started without mpirun needs no Open MPI daemon and no
     * network. */
    void
    start_mpi_alone()
    {
      const auto before = variables_of_mpi();
      setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
      setenv("OMPI_MCA_pml", "ob1", 0);
      setenv("OMPI_MCA_btl", "self", 0);
      int provided = 0;
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &provided);
      // The programs that this one starts may well have several ranks.
      for (const auto &variable : variables_of_mpi())
        if (before.count(variable.first) == 0)
          unsetenv(variable.first.c_str());
    }
  } // namespace

  bool
  has_launcher()
  {
    return std::getenv("PMIX_RANK") != nullptr ||
           std::getenv("PMI_RANK") != nullptr;
  }

  void
  ensure_mpi_is_running()
  {
    static std::once_flag once;
    std::call_once(once, [] {
      if (dealii::Utilities::MPI::job_supports_mpi())
        return;
      if (int provided = 0; has_launcher())
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_MULTIPLE, &provided);
      else
        start_mpi_alone();
      std::atexit([] {
        int finalized = 0;
        MPI_Finalized(&finalized);
        if (finalized == 0)
          MPI_Finalize();
      });
    });
  }

  Communicator::Communicator(MPI_Comm communicator)
    : communicator(communicator)
  {
    if (communicator != MPI_COMM_SELF)
      {
        my_rank = dealii::Utilities::MPI::this_mpi_process(communicator);
        n_ranks = dealii::Utilities::MPI::n_mpi_processes(communicator);
      }
  }

  void
  Communicator::sum(double *values, const std::size_t n) const
  {
    if (n_ranks > 1)
      MPI_Allreduce(
        MPI_IN_PLACE, values, int(n), MPI_DOUBLE, MPI_SUM, communicator);
  }

  double
  Communicator::sum(double value) const
  {
    sum(&value, 1);
    return value;
  }

  std::size_t
  Communicator::offset(const std::size_t count) const
  {
    const auto counts = concatenate(std::vector{count});
    return std::accumulate(
      counts.begin(), counts.begin() + my_rank, std::size_t(0));
  }

  std::string
  Communicator::first_message(const std::string &message) const
  {
    if (n_ranks == 1)
      return message;
    const auto [any, root] = largest(message.empty() ? 0 : 1);
    if (any == 0)
      return "";
    auto length = double(message.size());
    broadcast(&length, 1, root);
    std::string first = message;
    first.resize(std::size_t(length));
    MPI_Bcast(first.data(), int(length), MPI_CHAR, int(root), communicator);
    return first;
  }

  std::pair<double, unsigned int>
  Communicator::largest(const double value) const
  {
    struct
    {
      double value;
      int    rank;
    } best{std::isnan(value) ? std::numeric_limits<double>::infinity() : value,
           int(my_rank)};

    if (n_ranks > 1)
      MPI_Allreduce(
        MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, communicator);
    return {best.value, best.rank};
  }

  void
  Communicator::broadcast(double            *values,
                          const std::size_t  n,
                          const unsigned int root) const
  {
    if (n_ranks > 1)
      MPI_Bcast(values, int(n), MPI_DOUBLE, int(root), communicator);
  }

  void
  Communicator::throw_together(const std::exception_ptr &failure) const
  {
    // The first letter stands for the kind of error.
    std::string message;
    try
      {
        if (failure)
          std::rethrow_exception(failure);
      }
    catch (const InputError &error)
      {
        message = concat('i', error.what());
      }
    catch (const InvertedCellError &error)
      {
        message = concat('v', error.what());
      }
    catch (const ComputationError &error)
      {
        message = concat('c', error.what());
      }
    catch (const std::bad_alloc &)
      {
        // It can strike inside a collective call, where no rank would answer.
        throw;
      }
    catch (const std::exception &error)
      {
        message = concat('o', error.what());
      }

    message = first_message(message);
    if (message.empty())
      return;
    if (message[0] == 'i')
      throw InputError(message.substr(1));
    if (message[0] == 'v')
      throw InvertedCellError(message.substr(1));
    if (message[0] == 'c')
      throw ComputationError(message.substr(1));
    throw std::runtime_error(message.substr(1));
  }

  void
  Communicator::send(const void        *data,
                     const std::size_t  n_bytes,
                     const unsigned int to) const
  {
    for (std::size_t first = 0; first < n_bytes; first += most_bytes)
      MPI_Send(static_cast<const char *>(data) + first,
               int(std::min(most_bytes, n_bytes - first)),
               MPI_BYTE,
               int(to),
               part_tag,
               communicator);
  }

  void
  Communicator::receive(void              *data,
                        const std::size_t  n_bytes,
                        const unsigned int from) const
  {
    for (std::size_t first = 0; first < n_bytes; first += most_bytes)
      MPI_Recv(static_cast<char *>(data) + first,
               int(std::min(most_bytes, n_bytes - first)),
               MPI_BYTE,
               int(from),
               part_tag,
               communicator,
               MPI_STATUS_IGNORE);
  }

  std::vector<char>
  Communicator::concatenate_bytes(const void       *data,
                                  const std::size_t n,
                                  const std::size_t entry_size) const
  {
    const int        count = int(n);
    std::vector<int> counts(n_ranks);
    MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, communicator);
    std::vector<int> starts(n_ranks + 1, 0);
    std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);

    MPI_Datatype entry{};
    MPI_Type_contiguous(int(entry_size), MPI_BYTE, &entry);
    MPI_Type_commit(&entry);
    std::vector<char> all(starts.back() * entry_size);
    MPI_Allgatherv(data,
                   count,
                   entry,
                   all.data(),
                   counts.data(),
                   starts.data(),
                   entry,
                   communicator);
    MPI_Type_free(&entry);
    return all;
  }
} // namespace dtm::internal
