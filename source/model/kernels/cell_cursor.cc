// SPDX-License-Identifier: LGPL-2.1-or-later

#include "model/kernels/cell_cursor.h"

namespace dtm::internal
{
  namespace
  {
    /** A child has one thread, and could not open a lock that its parent
     * closed. */
    bool is_in_child = false;
  } // namespace

  std::unique_lock<std::recursive_mutex>
  take_turn()
  {
    static std::recursive_mutex mutex;
    return is_in_child ? std::unique_lock<std::recursive_mutex>() :
                         std::unique_lock(mutex);
  }

  ChildResult
  run_kernel_in_child(const std::function<void(const Send &)> &work)
  {
    // The work sends something after each few cells, which take far less.
    constexpr unsigned int patience = 20;

    const auto turn = take_turn();
    return run_in_child(patience, [&](const Send &send) {
      is_in_child = true;
      // Under MPI, a failed assertion would end all ranks.
      dealii::deal_II_exceptions::disable_abort_on_exception();
      work(send);
    });
  }
} // namespace dtm::internal
