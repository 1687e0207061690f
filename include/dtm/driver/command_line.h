// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/settings.h>

namespace dtm::internal
{
  /** The tasks, as a selection pattern. */
  constexpr const char *task_names =
    "full|train|solve|study|benchmark|optimize|sweep";

  /** A parsed command line. Its options are shorthands for `.prm` entries. */
  class CommandLine
  {
  public:
    CommandLine(int argc, const char *const *argv);

    static std::string
    usage(const std::string &program, const std::string &title);

    /** Reads the `.prm` file, then applies the options, except `--refine`. */
    void
    apply(Settings &settings) const;

    /** Whether an option, named without its dashes, was given. */
    bool
    has(const std::string &option) const
    {
      return options.count(option) > 0;
    }

    bool         wants_help       = false;
    bool         wants_version    = false;
    bool         wants_parameters = false;
    unsigned int more_refinements = 0;

    std::string                                     task;
    std::string                                     file;
    std::map<std::string, std::vector<std::string>> options;
  };
} // namespace dtm::internal
