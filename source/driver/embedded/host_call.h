// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <mutex>
#include <ostream>
#include <string>
#include <vector>

namespace dtm::internal
{
  /** What a program would have printed. */
  struct Messages
  {
    std::vector<std::string> progress;
    std::vector<std::string> warnings;
  };

  /**
   * One call of a host such as Python, for anything but plain queries. These
   * calls take turns, since HDF5, Gmsh and MUMPS know no threads. The wait is
   * Interruptible.
   */
  class HostCall
  {
  public:
    /** While it lives, the @p messages get what is written to stream(). */
    explicit HostCall(Messages &messages);
    HostCall(const HostCall &) = delete;
    HostCall &
    operator=(const HostCall &) = delete;
    ~HostCall();

    /** For the Log of whatever works during such calls. */
    static std::ostream &
    stream();

  private:
    std::unique_lock<std::recursive_timed_mutex> turn;
    Messages                                    *outer = nullptr;
  };
} // namespace dtm::internal
