// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <functional>
#include <string>

namespace dtm::internal
{
  /** What became of work in a process of its own. */
  struct ChildResult
  {
    enum class End
    {
      finished,
      /** By a signal, a failed assertion or an exception. */
      crashed,
      out_of_time,
      not_started
    };

    End end = End::not_started;

    /** All that the work had sent by then. */
    std::string sent;
  };

  using Send = std::function<void(std::string_view)>;

  /**
   * Runs @p work, which may crash, in a silent copy of this process. It must
   * not call MPI. It is stopped once it has sent nothing for @p patience
   * seconds.
   */
  ChildResult
  run_in_child(unsigned int                             patience,
               const std::function<void(const Send &)> &work);
} // namespace dtm::internal
