// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <functional>

namespace dtm::python
{
  /**
   * Runs @p work without the GIL, and calls @p now_and_then with it, which
   * throws to stop the work.
   *
   * Once the interpreter exits, a daemon thread gives up its work and never
   * returns. Python would end it in the midst of our frames, and so abort.
   */
  void
  without_gil(const std::function<void()> &work,
              const std::function<void()> &now_and_then);

  /** For `atexit`: waits until other threads have given up. */
  void
  stop_other_threads();
} // namespace dtm::python
