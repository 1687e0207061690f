// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <string>

namespace dtm
{
  /** The library's version, as `major.minor.patch`. */
  std::string
  version();
} // namespace dtm
