// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/embedded/host_call.h"

#include "base/system/interruption.h"

#include <sstream>
#include <utility>

namespace dtm::internal
{
  namespace
  {
    std::recursive_timed_mutex host_mutex;

    /** A Log flushes each message. */
    struct MessageBuffer : std::stringbuf
    {
      int
      sync() override
      {
        constexpr std::string_view mark = "Warning: ";
        const std::string          text = str();
        str("");
        if (listener != nullptr && text.rfind(mark, 0) == 0)
          listener->warnings.push_back(
            text.substr(mark.size(), text.size() - mark.size() - 1));
        else if (listener != nullptr)
          listener->progress.push_back(text);
        return 0;
      }

      Messages *listener = nullptr;
    } message_buffer;
  } // namespace

  HostCall::HostCall(Messages &messages)
    : turn(host_mutex, std::defer_lock)
  {
    while (!turn.try_lock_for(std::chrono::milliseconds(100)))
      Interruptible::check();
    outer = std::exchange(message_buffer.listener, &messages);
  }

  HostCall::~HostCall()
  {
    message_buffer.listener = outer;
  }

  std::ostream &
  HostCall::stream()
  {
    static std::ostream stream(&message_buffer);
    return stream;
  }
} // namespace dtm::internal
