// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/base/errors.h>

#include <chrono>
#include <limits>
#include <map>
#include <memory>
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

  /** What the stages of one long piece of work share. */
  struct Ledger
  {
    /** Of each stage, without those inside it. */
    std::map<std::string, double> seconds;

    /** The relative error that the work has reached. */
    double error = std::numeric_limits<double>::quiet_NaN();

    /** Books the time since the last change, and returns the stage that ends.
     */
    std::string
    change_to(std::string next);

    void
    expect_end_in(const double seconds_from_now)
    {
      expected_end = in_all.seconds() + seconds_from_now;
    }

    /** Not positive if there is no telling. */
    double
    seconds_left() const
    {
      return expected_end - in_all.seconds();
    }

  private:
    std::string stage = "other";
    Stopwatch   in_stage;
    Stopwatch   in_all;
    double      expected_end = 0;
  };

  /** Where long work reports. Warnings are kept even without a stream. */
  struct Log
  {
    std::ostream            *stream   = nullptr;
    std::vector<std::string> warnings = {};

    /** Whether warnings are only kept, for a caller who may discard them. */
    bool is_quiet = false;

    /** It may be null. */
    std::shared_ptr<Ledger> ledger = {};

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

  /** While it lives, time is booked to its name in the log's ledger. */
  class Stage
  {
  public:
    Stage(const Log &log, const std::string &name)
      : ledger(log.ledger)
      , outer(ledger ? ledger->change_to(name) : "")
    {
    }

    Stage(const Stage &) = delete;
    Stage &
    operator=(const Stage &) = delete;

    ~Stage()
    {
      if (ledger)
        ledger->change_to(std::move(outer));
    }

  private:
    std::shared_ptr<Ledger> ledger;
    std::string             outer;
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
    std::ostream                 *stream;
    std::shared_ptr<const Ledger> ledger;
    std::string                   label;
    std::size_t                   n_steps;
    bool                          on_terminal;
    std::size_t                   n_done = 0;
    Stopwatch                     stopwatch;
    double                        next_drawing = 0.5;
    bool                          drawn        = false;
  };
} // namespace dtm::internal
