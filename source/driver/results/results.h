// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "driver/results/summary.h"

#include <fstream>

namespace dtm::internal
{
  /** Counts what is not `ok`, and keeps the first few messages. */
  class Faults
  {
  public:
    void
    add(std::size_t query, const QueryResult &result);

    void
    add(std::size_t query, int status, const std::string &message);

    void
    print(std::ostream &out) const;

    int exit_status = 0;

  private:
    /** Warnings and errors, apart, so that many of the first hide no error. */
    std::array<std::size_t, 2> counts{};
    std::string                messages;
  };

  /**
   * Takes a run's answers as they come, in bounded memory: the summary keeps
   * the first few, and all wait on disk for the result file.
   */
  class Results
  {
  public:
    /** With an empty @p path, as on ranks that do not write, nothing is stored.
     */
    Results(Summary &summary, const std::filesystem::path &path);

    void
    add(std::vector<Answer> answers);

    /** The result file, with the summary as it is now. */
    void
    write();

    Faults faults;

  private:
    Summary              &summary;
    std::filesystem::path path;
    std::fstream          waiting;
  };
} // namespace dtm::internal
