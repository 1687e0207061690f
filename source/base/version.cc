// SPDX-License-Identifier: LGPL-2.1-or-later

#include <dtm/base/version.h>

namespace dtm
{
  std::string
  version()
  {
    return DTM_VERSION;
  }
} // namespace dtm
