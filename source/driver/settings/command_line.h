// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <dtm/driver/settings.h>

namespace dtm::internal
{
  /** A parsed command line. Its options are shorthands for `.prm` entries. */
  class CommandLine
  {
  public:
    CommandLine(int argc, const char *const *argv);

    /** For a program that is called as a library. The @p file may be empty. */
    CommandLine(std::string                               task,
                std::string                               file,
                const std::map<std::string, std::string> &entries);

    static std::string
    usage(const std::string &program, const std::string &title);

    void
    read_file(Settings &settings) const;

    /** Applies the task and the options, except `--refine`. */
    void
    apply_options(Settings &settings) const;

    /** Only those that say which results go where. It throws nothing. */
    void
    apply_destination(Settings &settings) const;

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

    /** Whether results go back to a caller, and not into files. */
    bool is_embedded = false;

    /** The paths of that caller's entries. */
    std::vector<std::string> given;

  private:
    std::string                                     task;
    std::string                                     file;
    std::map<std::string, std::vector<std::string>> options;
  };
} // namespace dtm::internal
