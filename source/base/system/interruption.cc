// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/system/interruption.h"

#include <utility>

namespace dtm::internal
{
  namespace
  {
    thread_local Interruptible *innermost = nullptr;
  }

  Interruptible::Interruptible(std::function<void()> ask_host)
    : ask_host(std::move(ask_host))
    , last_asked(std::chrono::steady_clock::now())
    , outer(std::exchange(innermost, this))
  {
  }

  Interruptible::~Interruptible()
  {
    innermost = outer;
  }

  void
  Interruptible::check()
  {
    // To ask Python is to wait for its other threads.
    constexpr std::chrono::milliseconds pause(100);
    if (innermost == nullptr ||
        std::chrono::steady_clock::now() < innermost->last_asked + pause)
      return;
    innermost->ask_host();
    innermost->last_asked = std::chrono::steady_clock::now();
  }
} // namespace dtm::internal
