// SPDX-License-Identifier: LGPL-2.1-or-later

#include "base/system/atomic_file.h"

#include <dtm/base/errors.h>

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <fstream>

namespace dtm::internal
{
  namespace
  {
    std::atomic<const char *> unfinished = nullptr;

    /** Names a file as unfinished, unless another one is. */
    struct Unfinished
    {
      explicit Unfinished(const char *path)
        : path(path)
      {
        const char *none = nullptr;
        unfinished.compare_exchange_strong(none, path);
      }

      Unfinished(const Unfinished &) = delete;
      Unfinished &
      operator=(const Unfinished &) = delete;

      ~Unfinished()
      {
        unfinished.compare_exchange_strong(path, nullptr);
      }

      const char *path;
    };

    [[noreturn]] void
    cannot_write(const std::filesystem::path &path,
                 const std::error_code       &error = {errno,
                                                       std::generic_category()})
    {
      throw ComputationError(concat("Cannot write ",
                                    path,
                                    ": ",
                                    error.message(),
                                    ". Check the folder and the free space."));
    }

    bool
    flush_to_disk(const std::filesystem::path &path)
    {
      const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
      if (descriptor < 0)
        return false;
      const bool flushed = fsync(descriptor) == 0;
      close(descriptor);
      return flushed;
    }
  } // namespace

  void
  remove_unfinished_file()
  {
    if (const char *const path = unfinished)
      unlink(path);
  }

  void
  replace_file(const std::filesystem::path                              &path,
               const std::function<void(const std::filesystem::path &)> &write)
  {
    const std::filesystem::path temporary =
      concat(path.string(), '.', getpid(), ".tmp");
    const Unfinished note(temporary.c_str());
    std::error_code  error;
    try
      {
        write(temporary);
        if (!flush_to_disk(temporary))
          cannot_write(path);
        std::filesystem::rename(temporary, path, error);
        if (error)
          cannot_write(path, error);
      }
    catch (...)
      {
        std::filesystem::remove(temporary, error);
        throw;
      }
  }

  void
  write_file(const std::filesystem::path               &path,
             const std::function<void(std::ostream &)> &write)
  {
    replace_file(path, [&](const std::filesystem::path &temporary) {
      std::ofstream file(temporary, std::ios::binary);
      file.imbue(std::locale::classic());
      if (file)
        write(file);
      file.close();
      if (!file)
        cannot_write(path);
    });
  }
} // namespace dtm::internal
