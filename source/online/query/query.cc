// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/online/query.h>

#include <array>

namespace dtm
{
  std::string
  to_string(const Status status)
  {
    constexpr std::array names{"ok",
                               "outside_box",
                               "inverted",
                               "not_converged",
                               "invalid",
                               "inaccurate"};
    return names.at(static_cast<std::size_t>(status));
  }
} // namespace dtm
