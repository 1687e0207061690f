// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/embedded/host_call.h"

#include <dtm/base/errors.h>

#include "base/system/interruption.h"

#include <unistd.h>

#include <atomic>
#include <sstream>
#include <utility>

namespace dtm::internal
{
  namespace
  {
    std::recursive_timed_mutex host_mutex;

    /** The process in which it was last taken. */
    std::atomic<pid_t> host_process = 0;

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
      {
        Interruptible::check();
        if (host_process != getpid() && host_process != 0)
          throw ComputationError(
            "This process was forked while another thread was training, "
            "solving in full or using a mesh or a file. "
            "Start the workers before that, or by the method \"spawn\".");
      }
    host_process = getpid();
    outer        = std::exchange(message_buffer.listener, &messages);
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
