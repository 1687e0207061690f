// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/text/progress.h"

#include "base/system/interruption.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <iostream>
#include <utility>

namespace dtm::internal
{
  namespace
  {
    bool
    is_terminal(const std::ostream *stream)
    {
      if (stream == &std::cout)
        return isatty(STDOUT_FILENO) != 0;
      return (stream == &std::cerr || stream == &std::clog) &&
             isatty(STDERR_FILENO) != 0;
    }
  } // namespace

  std::string
  Ledger::change_to(std::string next)
  {
    seconds[stage] += std::exchange(in_stage, {}).seconds();
    return std::exchange(stage, std::move(next));
  }

  Progress::Progress(const Log        &log,
                     std::string       label,
                     const std::size_t n_steps)
    : stream(log.stream)
    , ledger(log.ledger)
    , label(std::move(label))
    , n_steps(n_steps)
    , on_terminal(is_terminal(stream))
  {
  }

  Progress::~Progress()
  {
    if (drawn && on_terminal)
      *stream << '\n' << std::flush;
  }

  void
  Progress::advance(const std::size_t steps)
  {
    Interruptible::check();
    n_done                = std::min(n_done + steps, n_steps);
    const double elapsed  = stopwatch.seconds();
    const bool   finished = n_done == n_steps;
    if (stream == nullptr || n_done == 0 ||
        (elapsed < next_drawing && !(finished && drawn)))
      return;

    constexpr std::size_t width = 24;
    std::string           bar(width * n_done / n_steps, '#');
    bar.resize(width, '.');
    const double left = elapsed * double(n_steps - n_done) / double(n_done);
    const std::string line = concat(
      label,
      " [",
      bar,
      "] ",
      n_done,
      '/',
      n_steps,
      ", ",
      ledger && std::isfinite(ledger->error) ?
        concat("error so far ", std::setprecision(2), ledger->error, ", ") :
        "",
      std::lround(finished ? elapsed : left),
      finished ? " s" : " s left",
      ledger && ledger->seconds_left() > left + 1 ?
        concat(
          ", about ", std::lround(ledger->seconds_left()), " s to the model") :
        "");
    *stream << (on_terminal ? '\r' + line + "\033[K" : line + '\n')
            << std::flush;
    drawn        = true;
    next_drawing = elapsed + (on_terminal ? 0.1 : 15);
  }
} // namespace dtm::internal
