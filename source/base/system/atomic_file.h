// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <filesystem>
#include <functional>
#include <ostream>

namespace dtm::internal
{
  /**
   * Lets @p write fill a temporary file beside @p path, then renames it.
   * Whatever goes wrong, @p path holds its old contents or the whole of the new
   * ones.
   */
  void
  replace_file(const std::filesystem::path                              &path,
               const std::function<void(const std::filesystem::path &)> &write);

  /** Removes the temporary file being written. A signal handler may call it. */
  void
  remove_unfinished_file();

  /** As replace_file(), for a file written through a stream. */
  void
  write_file(const std::filesystem::path               &path,
             const std::function<void(std::ostream &)> &write);
} // namespace dtm::internal
