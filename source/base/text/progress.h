// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>

#include <chrono>
#include <ostream>
#include <string>
#include <vector>

namespace dtm::internal
{
  /** Seconds since construction. */
  class Stopwatch
  {
  public:
    double
    seconds() const
    {
      return std::chrono::duration<double>(Clock::now() - start).count();
    }

  private:
    using Clock             = std::chrono::steady_clock;
    Clock::time_point start = Clock::now();
  };

  /** Where long work reports. Warnings are kept even without a stream. */
  struct Log
  {
    std::ostream            *stream   = nullptr;
    std::vector<std::string> warnings = {};

    /** Whether warnings are only kept, for a caller who may discard them. */
    bool is_quiet = false;

    template <typename... Parts>
    void
    info(const Parts &...parts) const
    {
      if (stream != nullptr)
        *stream << concat(parts..., '\n') << std::flush;
    }

    template <typename... Parts>
    void
    warn(const Parts &...parts)
    {
      warnings.push_back(concat(parts...));
      if (!is_quiet)
        info("Warning: ", warnings.back());
    }
  };

  /**
   * A progress bar that appears once the work has taken half a second. It is
   * redrawn on a terminal, and gets a new line now and then in a log file.
   */
  class Progress
  {
  public:
    Progress(const Log &log, std::string label, std::size_t n_steps);
    Progress(const Progress &) = delete;
    Progress &
    operator=(const Progress &) = delete;
    ~Progress();

    void
    advance(std::size_t steps = 1);

    void
    advance_to(const std::size_t n)
    {
      if (std::min(n, n_steps) > n_done)
        advance(n - n_done);
    }

  private:
    std::ostream *stream;
    std::string   label;
    std::size_t   n_steps;
    bool          on_terminal;
    std::size_t   n_done = 0;
    Stopwatch     stopwatch;
    double        next_drawing = 0.5;
    bool          drawn        = false;
  };
} // namespace dtm::internal
