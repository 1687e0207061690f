// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/installation.h"

#include <dlfcn.h>

namespace dtm::internal
{
  std::filesystem::path
  installed_file(const std::filesystem::path &name)
  {
    Dl_info library{};
    dladdr(reinterpret_cast<void *>(&installed_file), &library);
    return std::filesystem::canonical(library.dli_fname).parent_path() /
           "../share/dtm" / name;
  }

  std::string
  drawing_python()
  {
    const char *const chosen = std::getenv("DTM_PYTHON");
    return chosen != nullptr ? chosen : DTM_PYTHON;
  }
} // namespace dtm::internal
