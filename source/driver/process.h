// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "base/system/communicator.h"

#include <filesystem>

// What a program needs of its operating system and its launcher.

namespace dtm::internal
{
  /** All ranks that were started together. Without a launcher, MPI stays off.
   */
  Communicator
  start_ranks();

  /** Makes Ctrl-C and SIGTERM end the program with no half-written file. */
  void
  stop_cleanly_on_signals(bool with_message);

  /** For a server, which has nothing to lose: they end it with the status 0. */
  void
  end_quietly_on_signals();

  /**
   * Runs @p work on all ranks, and returns the exit status. An exception is
   * printed once, after @p program. If other ranks are still waiting for the
   * one that threw, it aborts them all.
   */
  int
  run_to_the_end(const std::string          &program,
                 const Communicator         &ranks,
                 const std::function<int()> &work);

  /** Keeps other runs out of a folder while it lives, or its process does. */
  class FolderLock
  {
  public:
    /** Throws an InputError if another run has the folder. */
    explicit FolderLock(const std::filesystem::path &folder);

    FolderLock(const FolderLock &) = delete;
    FolderLock &
    operator=(const FolderLock &) = delete;

    ~FolderLock();

  private:
    int descriptor;
  };
} // namespace dtm::internal
