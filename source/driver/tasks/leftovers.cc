// SPDX-License-Identifier: LGPL-2.1-or-later

#include "driver/tasks/leftovers.h"

#include <regex>

namespace dtm::internal
{
  void
  remove_old_results(const std::filesystem::path &output,
                     const Task                  &task,
                     const bool                   with_fields)
  {
    std::filesystem::remove(output / "summary.json");
    if (task.own_file != nullptr)
      std::filesystem::remove(output / task.own_file);
    if (task.report == Task::Report::always)
      std::filesystem::remove(output / "report.html");

    // A run that was killed may have left temporary files.
    const std::regex unfinished(
      R"(((new-|local-)?model\.h5|summary\.json|sweep\.csv|report\.html|)"
      R"(solution-.*|used-.*|snapshot-.*|queue-[0-9a-f]+)\.([0-9]+\.)*tmp)");
    const std::regex field_file(
      R"(solution-[0-9]{4,}(\.pvd|(-[0-9]{6})?\.vtu))");
    for (const auto &folder : {output, output / "snapshots"})
      if (std::filesystem::is_directory(folder))
        for (const auto &entry : std::filesystem::directory_iterator(folder))
          if (const std::string name = entry.path().filename();
              std::regex_match(name, unfinished) ||
              (with_fields && std::regex_match(name, field_file)))
            std::filesystem::remove_all(entry.path());
  }

  void
  remove_restart_files(const std::filesystem::path &folder)
  {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
    std::filesystem::remove(folder.parent_path(), ignored);
  }
} // namespace dtm::internal
