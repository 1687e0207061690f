// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <chrono>
#include <functional>

namespace dtm::internal
{
  /**
   * Lets the host of the library, such as Python, stop long work on this
   * thread. While it lives, that work calls the host now and then, which
   * throws to stop it. What it throws must be no `std::exception`, or it could
   * be taken for the failure of one solve. It is not for several ranks.
   */
  class Interruptible
  {
  public:
    explicit Interruptible(std::function<void()> ask_host);
    Interruptible(const Interruptible &) = delete;
    Interruptible &
    operator=(const Interruptible &) = delete;
    ~Interruptible();

    /** Marks a place where work may be given up. It takes nanoseconds. */
    static void
    check();

  private:
    std::function<void()>                 ask_host;
    std::chrono::steady_clock::time_point last_asked;
    Interruptible                        *outer;
  };
} // namespace dtm::internal
