// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <filesystem>

namespace dtm::internal
{
  /** A file that is installed with the library, by its path in `share/dtm`. */
  std::filesystem::path
  installed_file(const std::filesystem::path &name);

  /** The Python that draws reports. */
  std::string
  drawing_python();
} // namespace dtm::internal
