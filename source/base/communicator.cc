// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/communicator.h>

#include <cstdlib>
#include <mutex>
#include <numeric>

namespace dtm::internal
{
  void
  ensure_mpi_is_running()
  {
    static std::once_flag once;
    std::call_once(once, [] {
      if (dealii::Utilities::MPI::job_supports_mpi())
        return;
      // A program started without mpirun needs no Open MPI daemon and no
      // network.
      if (std::getenv("PMIX_RANK") == nullptr &&
          std::getenv("PMI_RANK") == nullptr)
        {
          setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
          setenv("OMPI_MCA_pml", "ob1", 0);
          setenv("OMPI_MCA_btl", "self", 0);
        }
      int provided = 0;
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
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
    std::vector<char> mine(message.begin(), message.end());
    if (!mine.empty())
      mine.push_back('\0');
    const auto all = concatenate(mine);
    return all.empty() ? "" : all.data();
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
