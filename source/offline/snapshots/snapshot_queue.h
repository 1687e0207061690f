// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/parameters.h>

#include "base/system/communicator.h"

#include <filesystem>
#include <optional>

namespace dtm::internal
{
  /** Makes a new folder `stem-XXXXXX.tmp`, and tells all ranks its name. */
  std::filesystem::path
  unique_folder(const std::filesystem::path &stem,
                const Communicator          &communicator);

  /**
   * Parameters that groups of ranks take one by one. A group always goes on to
   * the nearest one left, so that its solves start warm.
   *
   * A claim is a file that only one group can create. A counter in MPI would
   * need its rank to answer in the middle of a solve.
   */
  class SnapshotQueue
  {
  public:
    /** With one group, @p folder is not used. */
    SnapshotQueue(ParameterBox           box,
                  std::vector<Parameter> parameters,
                  unsigned int           group,
                  unsigned int           n_groups,
                  std::filesystem::path  folder);

    /** Collective on the group. */
    std::optional<Parameter>
    take(const Communicator &group);

    /** After a failure: no group takes another. */
    void
    close() const;

    std::size_t
    size() const
    {
      return parameters.size();
    }

    /** By all groups, roughly. */
    std::size_t
    n_taken() const
    {
      return n_own * n_groups;
    }

  private:
    /** -1 if none is left. */
    long
    claim_next();

    ParameterBox           box;
    std::vector<Parameter> parameters;
    unsigned int           n_groups;
    std::filesystem::path  folder;

    /** Those not known to be taken. */
    std::vector<long> open;
    Parameter         last;
    std::size_t       n_own = 0;
  };
} // namespace dtm::internal
