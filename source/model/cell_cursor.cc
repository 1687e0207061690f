// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/model/cell_cursor.h>

namespace dtm::internal
{
  std::recursive_mutex &
  kernel_mutex()
  {
    static std::recursive_mutex mutex;
    return mutex;
  }
} // namespace dtm::internal
